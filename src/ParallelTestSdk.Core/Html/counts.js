const Kinds = ['failed', 'flaky', 'quarantined', 'not run', 'skipped', 'passed'];

// The style sheet gives each kind a sign as well as a colour.
const kindClass = kind => `kind ${kind.replace(' ', '-')}`;
const kindView = test => element('span', { className: kindClass(test.kind) }, test.kind);

// A count's button sets the menu above the tests, and both lists follow that menu.
function showCounts(tests) {
  const menu = find('#tests select');
  const counts = Kinds
    .map(kind => ({ kind, count: sum(tests, test => test.kind === kind) }))
    .filter(({ count }) => count > 0);
  const options = counts.map(({ kind }) => element('option', {}, kind));
  menu.append(element('option', { value: '' }, 'all outcomes'), ...options);

  function press(kind) {
    filterBy(menu.value === kind ? '' : kind);
    if (!menu.value) return;
    const list = find(FailureKinds.includes(kind) ? '#failures' : '#tests');
    const { top } = list.getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) list.scrollIntoView();
  }

  const buttons = counts.map(({ kind, count }) => element('button', {
    type: 'button',
    className: kindClass(kind),
    value: kind,
    ariaPressed: false,
    onclick: () => press(kind),
  }, `${number(count)} ${kind}`));
  if (buttons.length) find('#counts').replaceChildren(...buttons);
  menu.addEventListener('input', () => buttons.forEach(button => button.ariaPressed = button.value === menu.value));
}

// An empty kind shows all tests.
function filterBy(kind) {
  const menu = find('#tests select');
  menu.value = kind;
  menu.dispatchEvent(new Event('input'));
}
