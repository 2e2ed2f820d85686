const FailureKinds = ['failed', 'flaky', 'quarantined'];

// Where the browser refuses the clipboard, as on a CI server without HTTPS, the command is left selected.
async function copy(code, button) {
  getSelection().selectAllChildren(code);
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = 'Copied';
  } catch {
    button.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
  }
}

function rerunView(what, { command, folder }) {
  const code = element('code', {}, command);
  const button = element('button', {
    type: 'button',
    ariaLive: 'polite',
    onclick: () => copy(code, button),
    onblur: () => button.textContent = 'Copy',
  }, 'Copy');
  const title = `To run ${what} again${folder ? `, in the folder ${visible(folder)}` : ''}`;
  return element('div', { className: 'rerun' }, element('h4', {}, title), element('p', {}, code, button));
}

function excerptView([file, failing, first, text, isNewer]) {
  const lines = text.split('\n');
  const indent = Math.min(...lines.filter(line => line.trim()).map(line => line.search(/\S/)));
  const rows = lines.map((line, index) => {
    const row = element(first + index === failing ? 'mark' : 'span', {}, visible(line.slice(indent)));
    row.dataset.line = first + index;
    return row;
  });
  const doubt = isNewer ? '. The file is newer than the build that ran, so its lines may have moved.' : '';
  return element('figure', { className: 'source' },
    element('figcaption', {}, `${visible(file)}, line ${failing}${doubt}`),
    element('pre', { tabIndex: 0 }, ...rows));
}

function attemptTitle(test, attempt, index) {
  const subject = test.attempts.length > 1 ? `Attempt ${index + 1}` : 'It';
  const title = `${subject} ${attempt.outcome === 'skipped' ? 'was skipped' : attempt.outcome}`;
  if (!attempt.worker) return title;
  return `${title} on worker ${attempt.worker} of ${test.run.name} after ${duration(attempt.seconds)}`;
}

function attemptView(test, attempt, index) {
  const block = (text, className = '') => text ? element('pre', { tabIndex: 0, className }, visible(text)) : null;
  return element('div', { className: 'attempt' },
    element('h4', {}, attemptTitle(test, attempt, index)),
    block(attempt.message),
    attempt.excerpt && excerptView(attempt.excerpt),
    block(attempt.stackTrace?.trimEnd(), 'trace'),
    attempt.output ? element('h4', {}, 'Output') : null,
    block(attempt.output));
}

// The last failure comes first. Attempts before it, which mostly repeat it, are folded.
function attemptViews(test) {
  const views = test.attempts.map((attempt, index) => attemptView(test, attempt, index));
  const earlier = views.splice(0, test.attempts.findLastIndex(attempt => attempt.outcome === 'failed'));
  const title = earlier.length === 1 ? '1 earlier attempt' : `${earlier.length} earlier attempts`;
  return [
    ...views,
    earlier.length > 0 && element('details', { className: 'earlier' }, element('summary', {}, title), ...earlier),
    test.rerun && rerunView('this test', test.rerun),
  ].filter(Boolean);
}

// The text is put in when it is first opened: a run can have thousands of failures.
function attemptsView(test, ...summary) {
  const className = `of-${test.kind.replace(' ', '-')}`;
  const view = element('details', { className }, element('summary', {}, ...summary));
  view.addEventListener('toggle', () => view.append(...attemptViews(test)), { once: true });
  return view;
}

function showFailures(tests, reruns) {
  const failures = FailureKinds.flatMap(kind => tests.filter(test => test.kind === kind));
  const [section, menu] = [find('#failures'), find('#tests select')];
  const commands = element('div', {}, ...reruns.map(([command, folder]) =>
    rerunView('what failed', { command, folder })));
  const list = element('div', { className: 'list' });

  // The run's command is already that of its only failed test.
  const failed = failures.filter(test => test.kind === 'failed');
  if (failed.length === 1) failed[0].rerun = null;

  section.append(commands, list);
  const show = pager(list, section, 25, test => {
    const message = test.attempts.findLast(attempt => attempt.outcome === 'failed')?.message ?? '';
    const gist = visible(message.slice(0, 1000).trim().replace(/\s+/g, ' ').slice(0, 140));
    return attemptsView(test, kindView(test), test.name, element('span', { className: 'quiet' }, gist));
  });

  function refresh() {
    const shown = failures.filter(test => !menu.value || test.kind === menu.value);
    section.hidden = shown.length === 0;
    commands.hidden = shown[0]?.kind !== 'failed';
    show(shown);
    list.firstElementChild?.setAttribute('open', '');
  }

  menu.addEventListener('input', refresh);
  refresh();
}
