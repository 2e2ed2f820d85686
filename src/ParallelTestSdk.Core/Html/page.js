const Kinds = ['failed', 'flaky', 'quarantined', 'not run', 'skipped', 'passed'];

async function unpack() {
  const text = atob(find('#data').textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

// Gives names to the cells that ReportData.cs writes, and sums each class up.
function readRun(saved) {
  const run = { ...saved };
  run.hooks = saved.hooks.map(([name, worker, from, to, succeeded]) => ({ name, worker, from, to, succeeded }));
  run.batches = saved.batches.map(([id, worker, attempt, from, to, death, cpu, peak]) =>
    ({ id, worker, attempt, from, to, death, cpu, peak, spans: [] }));
  run.classes = saved.classes.map(([name, logged]) => ({
    run,
    name: visible(name),
    logged,
    tests: 0,
    failed: 0,
    testSeconds: 0,
    seconds: null,
    cpu: null,
    peak: 0,
    workers: new Set(),
    failedIn: new Set(),
  }));
  const batches = new Map(run.batches.map(batch => [batch.id, batch]));
  for (const [index, id, from, to, cpu, peak] of saved.spans) {
    const [owner, batch] = [run.classes[index], batches.get(id)];
    batch.spans.push({ owner, from, to, cpu, peak });
    if (batch.attempt === 1) {
      owner.seconds = owner.seconds + to - from;
      owner.cpu += cpu;
      owner.peak = Math.max(owner.peak, peak);
    }
  }

  run.tests = saved.tests.map(([index, short, kind, seconds, worker]) => {
    const owner = run.classes[index];
    owner.tests++;
    owner.failed += kind === 'failed';
    owner.testSeconds += seconds;
    if (worker) owner.workers.add(worker);
    const name = (owner.name && owner.name + '.') + visible(short);
    return { run, owner, name, kind, seconds, worker, attempts: null };
  });
  for (const [index, outcome, worker, batch, seconds, message, stackTrace, output] of saved.attempts) {
    (run.tests[index].attempts ??= []).push({ outcome, worker, seconds, message, stackTrace, output });
    if (outcome === 'failed') run.tests[index].owner.failedIn.add(batch);
  }

  run.batches.forEach(batch => batch.spans.sort((a, b) => a.from - b.from));
  run.classes.forEach(owner => owner.seconds ??= owner.testSeconds);
  return run;
}

function showFigures(data, runs, tests) {
  const batches = runs.flatMap(run => run.batches);
  const busy = runs.flatMap(run => [...new Set(run.batches.map(batch => batch.worker))]
    .map(worker => sum(run.batches, batch => batch.worker === worker ? batch.to - batch.from : 0)));
  const serial = sum(tests, test => test.seconds);
  const longest = most(busy, seconds => seconds);
  const figures = {
    'Wall time': duration(data.wall),
    'Test time': duration(serial),
    'Test time ÷ wall time': data.wall > 0 && `${(serial / data.wall).toFixed(1)}×`,
    'Workers, hosts': `${busy.length}, ${batches.length}`,
    'Balance': longest > 0 && `${Math.round(100 * sum(busy, seconds => seconds) / busy.length / longest)}%`,
    'CPU time of hosts': duration(sum(batches, batch => batch.cpu)),
    'Peak memory of a host': memory(most(batches, batch => batch.peak)),
  };
  find('#figures').append(...Object.entries(figures)
    .filter(([, value]) => value)
    .map(([name, value]) => element('div', {}, element('dt', {}, name), element('dd', {}, value))));
  find('#when').textContent = runs.length ? `· ${new Date(data.started).toLocaleString()}` : '';
  find('#remarks').append(
    ...data.problems.map(([text]) => element('li', { className: 'problem' }, visible(text))),
    ...runs.flatMap(run => run.notes.map(([text]) =>
      element('li', {}, (runs.length > 1 ? `${run.name}: ` : '') + visible(text)))));
}

const kindView = test => element('span', { className: `kind ${test.kind.replace(' ', '-')}` }, test.kind);

function attemptTitle(test, attempt, index) {
  const subject = test.attempts.length > 1 ? `Attempt ${index + 1}` : 'It';
  const title = `${subject} ${attempt.outcome === 'skipped' ? 'was skipped' : attempt.outcome}`;
  if (!attempt.worker) return title;
  return `${title} on worker ${attempt.worker} of ${test.run.name} after ${duration(attempt.seconds)}`;
}

// The text is put in when it is first opened: a run can have thousands of failures.
function attemptsView(test, ...summary) {
  const view = element('details', {}, element('summary', {}, ...summary));
  const block = text => text ? element('pre', { tabIndex: 0 }, visible(text)) : null;
  view.addEventListener('toggle', () => view.append(...test.attempts.flatMap((attempt, index) => [
    element('h4', {}, attemptTitle(test, attempt, index)),
    block([attempt.message, attempt.stackTrace].filter(Boolean).join('\n')),
    attempt.output ? element('h4', {}, 'Output') : null,
    block(attempt.output),
  ]).filter(Boolean)), { once: true });
  return view;
}

function showFailures(tests) {
  const failures = Kinds.slice(0, 3).flatMap(kind => tests.filter(test => test.kind === kind));
  const section = find('#failures');
  section.hidden = failures.length === 0;
  const list = section.appendChild(element('div'));
  pager(list, section, 25, test => {
    const message = test.attempts.findLast(attempt => attempt.outcome === 'failed')?.message ?? '';
    const gist = visible(message.slice(0, 1000).trim().replace(/\s+/g, ' ').slice(0, 140));
    return attemptsView(test, kindView(test), test.name, element('span', { className: 'quiet' }, gist));
  })(failures);
  list.firstElementChild?.setAttribute('open', '');
}

// Returns the function that narrows the tests to one class.
function showTests(tests, runColumn) {
  const [search, outcome] = [find('#tests input'), find('#tests select')];
  const kinds = Kinds.filter(kind => tests.some(test => test.kind === kind));
  outcome.append(element('option', { value: '' }, 'all outcomes'), ...kinds.map(kind => element('option', {}, kind)));
  const refresh = table(find('#tests'), tests, [
    {
      title: 'Test',
      isText: true,
      value: test => test.name,
      show: test => test.attempts ? attemptsView(test, test.name) : test.name,
    },
    ...runColumn,
    { title: 'Outcome', isText: true, value: test => Kinds.indexOf(test.kind), show: kindView },
    { title: 'Worker', value: test => test.worker, format: worker => worker || '' },
    { title: 'Time', value: test => test.seconds, format: duration },
  ], {
    sortBy: 'Time',
    size: 50,
    keep() {
      const [matches, kind] = [matcher(search), outcome.value];
      return test => (!kind || test.kind === kind) && matches(test);
    },
  });
  return owner => {
    [search.value, outcome.value] = [owner.name + '.', ''];
    refresh();
    search.focus({ preventScroll: true });
    find('#tests').scrollIntoView();
  };
}

function showClasses(classes, runColumn, showClass) {
  const name = {
    title: 'Class',
    isText: true,
    value: owner => owner.name,
    show: owner => element('button', { type: 'button', onclick: () => showClass(owner) }, owner.name || '(no class)'),
  };
  const logged = { title: 'Logged', value: owner => owner.logged, format: duration };
  const time = { title: 'Time', value: owner => owner.seconds, format: duration };
  table(find('#classes'), classes, [
    name,
    ...runColumn,
    {
      title: 'Worker',
      value: owner => Math.min(...owner.workers),
      show: owner => [...owner.workers].sort((a, b) => a - b).join(', '),
    },
    { title: 'Tests', value: owner => owner.tests, format: number },
    {
      title: 'Failed',
      value: owner => owner.failed,
      format: failed => failed ? element('span', { className: 'kind failed' }, number(failed)) : '',
    },
    { title: 'CPU', value: owner => owner.cpu, format: duration },
    { title: 'Peak memory', value: owner => owner.peak, format: memory },
    logged,
    time,
  ], { sortBy: 'Time', size: 15, keep: () => matcher(find('#classes input')) });

  const slower = classes.filter(owner =>
    owner.logged != null && owner.seconds - owner.logged >= Math.max(0.5, owner.logged / 4));
  find('#slower').hidden = slower.length === 0;
  const slowerBy = { title: 'Slower by', value: owner => owner.seconds - owner.logged, format: duration };
  table(find('#slower'), slower, [name, ...runColumn, logged, time, slowerBy], { sortBy: 'Slower by', size: 5 });
}

find('#theme').onclick = () => {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const now = document.documentElement.dataset.theme ?? system;
  document.documentElement.dataset.theme = now === 'dark' ? 'light' : 'dark';
};

unpack().then(data => {
  const runs = data.runs.map(readRun);
  const tests = runs.flatMap(run => run.tests);
  const runColumn = runs.length > 1 ? [{ title: 'Run', isText: true, value: row => row.run.name }] : [];
  find('main').hidden = false;
  showFigures(data, runs, tests);
  showFailures(tests);
  const showClass = showTests(tests, runColumn);
  showClasses(runs.flatMap(run => run.classes), runColumn, showClass);
  timeline(runs, Math.max(data.wall, 0.01), showClass);
  find('#status').remove();
  requestAnimationFrame(() => setTimeout(() => performance.mark('shown')));
}).catch(error => find('#status').textContent = `This report could not be shown: ${error}`);
