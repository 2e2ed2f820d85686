const RowHeight = 24;
const ThinRowHeight = 16;
const MaxRows = 8;
const MaxZoom = 64;
const FailureRemarks = { failed: 'a failed test', flaky: 'a flaky test', quarantined: 'a quarantined failure' };

// Classes that a host ran side by side get rows of their own, as far as MaxRows goes.
function stack(spans) {
  const ends = [];
  for (const span of spans) {
    const free = ends.findIndex(end => end <= span.from + 0.002);
    if (free >= 0) {
      span.row = free;
    } else if (ends.length < MaxRows) {
      span.row = ends.length;
    } else {
      span.row = ends.indexOf(Math.min(...ends));
    }

    ends[span.row] = Math.max(span.to, ends[span.row] ?? 0);
  }

  return ends.length;
}

function classBar(span, batch) {
  const { name } = span.owner;
  const usage = `${duration(span.cpu)} CPU${span.peak ? `, ${memory(span.peak)} peak memory` : ''}`;
  const failure = span.owner.failuresByBatch.get(batch.id);
  const remark = failure ? `, with ${FailureRemarks[failure]}` : '';
  const kindIfPassed = batch.attempt > 1 ? 'retry' : 'passed';
  const attempt = batch.attempt > 1 ? `, attempt ${batch.attempt}` : '';
  return {
    ...span,
    kind: failure ?? kindIfPassed,
    label: (batch.attempt > 1 ? '↻ ' : '') + name.slice(name.lastIndexOf('.') + 1),
    text: `${name}: ${duration(span.to - span.from)}, ${usage}${attempt}${remark}`,
  };
}

// Neighbours too narrow to see become one bar, so the page's size follows the zoom and not the suite.
function classBars(batch, least) {
  const bars = [];
  const open = [];
  for (const span of batch.spans) {
    const last = open[span.row];
    const isQuick = span.to - span.from < least && !span.owner.failuresByBatch.has(batch.id);
    if (isQuick && last && span.to - last.from < 4 * least) {
      Object.assign(last, { to: Math.max(last.to, span.to), merged: (last.merged ?? 1) + 1, owner: null, label: '' });
      last.text = `${last.merged} quick classes: ${duration(last.to - last.from)}`;
    } else {
      bars.push(classBar(span, batch));
      open[span.row] = isQuick ? bars.at(-1) : null;
    }
  }

  return bars;
}

function hostBars(batch, least) {
  const first = batch.spans[0]?.from ?? batch.to;
  const last = Math.max(first, most(batch.spans, span => span.to));
  const host = `the host of batch ${batch.id}`;
  const usage = batch.peak ? `. In all it used ${duration(batch.cpu)} CPU and at most ${memory(batch.peak)}` : '';
  const opening = batch.spans.length ? 'Start-up' : 'No class was seen in the time';
  const openingText = `${opening} of ${host}: ${duration(Math.max(0, first - batch.from))}${usage}`;
  const closingText = `Closing of ${host}: ${duration(batch.to - last)}`;
  const deathText = `The host of batch ${batch.id} died: ${batch.death}`;
  return [
    { kind: 'startup', from: batch.from, to: first, text: openingText },
    ...classBars(batch, least),
    batch.to > last && { kind: 'startup', from: last, to: batch.to, text: closingText },
    batch.death && { kind: 'crash', from: batch.to, label: '✕', text: deathText },
  ].filter(Boolean);
}

function lanesOf(run, least) {
  const hooks = worker => run.hooks.filter(hook => hook.worker === worker).map(hook =>
    ({
      ...hook,
      kind: hook.succeeded ? 'hook' : 'failed',
      label: hook.name,
      text: `${hook.name}: ${duration(hook.to - hook.from)}${hook.succeeded ? '' : ', failed'}`,
    }));
  const workers = [...new Set([...run.batches, ...run.hooks].map(item => item.worker))]
    .filter(Boolean)
    .sort((a, b) => a - b);
  const ready = [...run.batches, ...run.hooks.filter(hook => hook.worker)]
    .reduce((first, item) => Math.min(first, item.from), run.seconds);
  const planning = { kind: 'startup', from: 0, to: ready, text: `Discovery and planning: ${duration(ready)}` };
  return [
    { title: 'run', rows: 1, bars: [planning, ...hooks(0)] },
    ...workers.map(worker => {
      const batches = run.batches.filter(batch => batch.worker === worker);
      const rows = Math.max(1, most(batches, batch => batch.rows ??= stack(batch.spans)));
      const bars = [...hooks(worker), ...batches.flatMap(batch => hostBars(batch, least))];
      return { title: `worker ${worker}`, rows, bars: bars.sort((a, b) => a.from - b.from) };
    }),
  ];
}

function timeline(runs, wall, showClass) {
  const view = find('#timeline');
  const percent = seconds => `${100 * seconds / wall}%`;
  let zoom = 1;

  function button(bar, run, lane, height) {
    const tell = () => find('#detail').textContent =
      `${visible(bar.text)} (${lane.title}, at ${duration(Math.max(0, run.offset + bar.from))})`;
    const made = element('button', {
      type: 'button',
      className: bar.kind,
      tabIndex: -1,
      ariaLabel: bar.text,
      onfocus: tell,
      onmouseenter: tell,
      onclick: () => bar.owner && showClass(bar.owner),
    });
    made.textContent = bar.kind === 'crash' || (bar.to - bar.from) * zoom > wall / 45 ? bar.label ?? '' : '';
    Object.assign(made.style, {
      left: percent(Math.max(0, run.offset + bar.from)),
      width: bar.to == null ? '' : percent(Math.max(0, bar.to - bar.from)),
      top: `${(bar.row ?? 0) * height}px`,
      height: bar.row == null ? '100%' : `${height}px`,
    });
    return made;
  }

  function laneView(run, lane) {
    const height = lane.rows > 1 ? ThinRowHeight : RowHeight;
    const track = element('div', { className: 'track idle', role: 'group', ariaLabel: `${run.name}, ${lane.title}` });
    lane.bars.forEach(bar => track.append(button(bar, run, lane, height)));
    track.style.height = `${lane.rows * height}px`;
    return element('div', { className: 'lane' }, element('span', {}, lane.title), track);
  }

  function axis() {
    const rough = wall / zoom / Math.max(3, view.clientWidth / 110);
    const steps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800];
    const step = steps.find(seconds => seconds >= rough) ?? Math.ceil(rough / 3600) * 3600;
    const ticks = Array.from({ length: Math.ceil(wall / step) }, (_, index) => {
      const at = index * step;
      const tick = element('span', {}, step >= 60 ? `${at / 60} m` : `${+at.toFixed(2)} s`);
      tick.style.left = percent(at);
      return tick;
    });
    const track = element('div', { className: 'track axis' }, ...ticks);
    return element('div', { className: 'lane', ariaHidden: 'true' }, element('span'), track);
  }

  function draw() {
    const middle = (view.scrollLeft + view.clientWidth / 2) / view.scrollWidth;
    const canvas = element('div', {}, axis(), ...runs.flatMap(run => [
      element('h3', {}, run.name, element('span', { className: 'quiet' }, run.about)),
      ...lanesOf(run, wall / zoom / 600).map(lane => laneView(run, lane)),
    ]));
    canvas.style.width = `${100 * zoom}%`;
    view.replaceChildren(canvas);
    view.scrollLeft = middle * view.scrollWidth - view.clientWidth / 2;
    view.querySelector('button')?.setAttribute('tabindex', '0');
    find('#zoom-out').ariaDisabled = zoom === 1;
    find('#zoom-in').ariaDisabled = zoom === MaxZoom;
  }

  // The whole timeline is one stop for Tab; the arrow keys move along a lane and to the nearest bar of the next.
  function neighbour(bar, key) {
    const tracks = [...view.querySelectorAll('.idle')];
    const distance = other => Math.abs(other.offsetLeft - bar.offsetLeft);
    const nearest = step => [...tracks[tracks.indexOf(bar.parentElement) + step]?.children ?? []]
      .sort((a, b) => distance(a) - distance(b))[0];
    return {
      ArrowLeft: () => bar.previousElementSibling,
      ArrowRight: () => bar.nextElementSibling,
      ArrowUp: () => nearest(-1),
      ArrowDown: () => nearest(1),
      Home: () => bar.parentElement.firstElementChild,
      End: () => bar.parentElement.lastElementChild,
    }[key];
  }

  view.addEventListener('keydown', event => {
    const move = event.target.matches('button') && neighbour(event.target, event.key);
    if (move) {
      event.preventDefault();
      move()?.focus();
    }
  });
  view.addEventListener('focusin', event => {
    view.querySelector('[tabindex="0"]')?.setAttribute('tabindex', '-1');
    event.target.tabIndex = 0;
  });
  find('#zoom-in').onclick = () => { zoom = Math.min(MaxZoom, zoom * 2); draw(); };
  find('#zoom-out').onclick = () => { zoom = Math.max(1, zoom / 2); draw(); };
  draw();
}
