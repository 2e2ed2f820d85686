// A table that sorts by a column's value, shows what `keep` lets through, and returns the function that refreshes it.
function table(section, rows, columns, { sortBy, size, keep = () => () => true }) {
  let order = { column: columns.find(column => column.title === sortBy), sign: -1 };
  const headers = columns.map(column => element('th', { scope: 'col' }, element('button', { type: 'button', onclick: () => choose(column) }, column.title)));
  const body = element('tbody');
  section.append(element('div', { className: 'scroll' }, element('table', {}, element('thead', {}, element('tr', {}, ...headers)), body)));
  const cell = (column, row) => element('td', {}, column.show ? column.show(row) : (column.format ?? String)(column.value(row)));
  const show = pager(body, section, size, row => element('tr', {}, ...columns.map(column => cell(column, row))));
  const refresh = () => show(rows.filter(keep()));

  function choose(column) {
    order = { column, sign: column === order.column ? -order.sign : column.isText ? 1 : -1 };
    sort();
  }

  function sort() {
    const { column, sign } = order;
    rows = rows.map(row => [column.value(row) ?? -1, row]).sort(([a], [b]) => a < b ? -sign : a > b ? sign : 0).map(([, row]) => row);
    headers.forEach((header, index) => header.ariaSort = columns[index] !== column ? null : sign > 0 ? 'ascending' : 'descending');
    refresh();
  }

  sort();
  section.querySelectorAll('input, select').forEach(control => control.addEventListener('input', refresh));
  return refresh;
}

// Every word of the query must be somewhere in the row's name.
function matcher(input) {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  return row => words.every(word => (row.lower ??= row.name.toLowerCase()).includes(word));
}
