async function unpack() {
  const text = atob(find('#data').textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

// A class's bar shows the worst that became of the tests that failed in it.
function noteFailure(test, batch) {
  const { failuresByBatch } = test.owner;
  const kinds = [test.kind, failuresByBatch.get(batch)];
  failuresByBatch.set(batch, FailureKinds.find(kind => kinds.includes(kind)) ?? 'flaky');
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
    failuresByBatch: new Map(),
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
  for (const [index, outcome, worker, batch, seconds, message, stackTrace, output, excerpt] of saved.attempts) {
    const test = run.tests[index];
    (test.attempts ??= []).push({ outcome, worker, seconds, message, stackTrace, output, excerpt });
    if (outcome === 'failed') noteFailure(test, batch);
  }

  saved.reruns.forEach(([index, command, folder]) => run.tests[index].rerun = { command, folder });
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
  find('#when').textContent = runs.length ? new Date(data.started).toLocaleString() : '';
  find('#problems').append(...data.problems.map(([text]) => element('li', {}, visible(text))));
  find('#remarks').append(...runs.flatMap(run => run.notes.map(([text]) =>
    element('li', {}, (runs.length > 1 ? `${run.name}: ` : '') + visible(text)))));
}

// Returns the function that narrows the tests to one class.
function showTests(tests, runColumn) {
  const [search, outcome] = [find('#tests input'), find('#tests select')];
  table(find('#tests'), tests, [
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
    search.value = owner.name + '.';
    filterBy('');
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
  showCounts(tests);
  showFailures(tests, data.reruns);
  if (data.passed) find('#slower').before(find('#failures'));
  const showClass = showTests(tests, runColumn);
  showClasses(runs.flatMap(run => run.classes), runColumn, showClass);
  timeline(runs, Math.max(data.wall, 0.01), showClass);
  find('#status').remove();
  requestAnimationFrame(() => setTimeout(() => performance.mark('shown')));
}).catch(error => find('#status').textContent = `This report could not be shown: ${error}`);
