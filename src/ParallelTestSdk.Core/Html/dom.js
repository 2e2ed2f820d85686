// Users' text reaches the page only through these, as text nodes and attribute values.
const find = selector => document.querySelector(selector);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(child => child != null));
  return made;
}

const number = value => value.toLocaleString('en-US');
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const most = (items, of) => items.reduce((top, item) => Math.max(top, of(item)), 0);

function duration(seconds) {
  if (seconds == null) return '';
  if (seconds < 0.9995) return seconds > 0 && seconds < 0.0005 ? '<1 ms' : `${Math.round(seconds * 1000)} ms`;
  if (seconds < 119.95) return `${seconds.toFixed(1)} s`;
  return `${Math.floor(Math.round(seconds) / 60)} m ${Math.round(seconds) % 60} s`;
}

const memory = bytes => bytes ? `${number(Math.round(bytes / 2 ** 20))} MB` : '';

// A browser drops or hides most control characters, and a test may have failed over just such a one.
const visible = text =>
  text.replace(/[\0-\x08\x0b\x0c\x0e-\x1f]/g, control => String.fromCharCode(0x2400 + control.charCodeAt(0)));

// Appends to a list a page at a time. It returns the function that starts again with other items.
function pager(list, parent, size, render) {
  let items = [];
  const status = element('span', { className: 'quiet', role: 'status' });
  const more = element('button', { type: 'button', onclick: () => add(4 * size) }, 'Show more');
  function statusText() {
    if (items.length === 0) return 'Nothing matches.';
    return more.hidden ? '' : `${number(list.childElementCount)} of ${number(items.length)}`;
  }

  function add(wanted) {
    const shown = list.childElementCount;
    list.append(...items.slice(shown, shown + wanted).map(render));
    more.hidden = list.childElementCount === items.length;
    status.textContent = statusText();
  }

  parent.append(element('p', { className: 'more' }, more, status));
  return next => {
    items = next;
    list.replaceChildren();
    add(size);
  };
}
