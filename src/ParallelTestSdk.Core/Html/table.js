// A table that sorts by a column's value, and shows what `keep` lets through.
function table(section, rows, columns, { sortBy, size, keep = () => () => true }) {
  let order = { column: columns.find(column => column.title === sortBy), sign: -1 };
  const headers = columns.map(column =>
    element('th', { scope: 'col' },
      element('button', { type: 'button', onclick: () => choose(column) }, column.title)));
  const body = element('tbody');
  const head = element('thead', {}, element('tr', {}, ...headers));
  section.append(element('div', { className: 'scroll' }, element('table', {}, head, body)));
  const cell = (column, row) =>
    element('td', {}, column.show ? column.show(row) : (column.format ?? String)(column.value(row)));
  const show = pager(body, section, size, row => element('tr', {}, ...columns.map(column => cell(column, row))));
  const refresh = () => show(rows.filter(keep()));

  function choose(column) {
    const firstSign = column.isText ? 1 : -1;
    order = { column, sign: column === order.column ? -order.sign : firstSign };
    sort();
  }

  function sort() {
    const { column, sign } = order;
    const compare = ([a], [b]) => {
      if (a < b) return -sign;
      return a > b ? sign : 0;
    };
    rows = rows.map(row => [column.value(row) ?? -1, row]).sort(compare).map(([, row]) => row);
    const direction = sign > 0 ? 'ascending' : 'descending';
    headers.forEach((header, index) => header.ariaSort = columns[index] === column ? direction : null);
    refresh();
  }

  sort();
  section.querySelectorAll('input, select').forEach(control => control.addEventListener('input', refresh));
}

// Every word of the query must be somewhere in the row's name.
function matcher(input) {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  return row => words.every(word => (row.lower ??= row.name.toLowerCase()).includes(word));
}
