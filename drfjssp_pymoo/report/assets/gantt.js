// The Gantt chart of layout.py. Only what is in view is drawn, so that large plans stay quick.

const MAX_BARS = 6000;
const MAX_COLOURS_IN_LEGEND = 20;
const BAR_SHARE = 0.8; // of its track's height
const FONT = { size: 11, letter: 6.8, line: 12 }; // in pixels
const FADED = { alpha: "45", text: "#8a95a1" }; // a pale tint, since grey means absence
const HEADINGS = { machine: "Machines", tool: "Tools", worker: "Workers" };
const gantt = byId("gantt");

// What `arrange` makes of the plan: its bars by meaning, and the height of all rows together.
let bars, rowCount;

// Gives each lane its `top` and each bar its `y` and `height`, in rows. A heading takes one row.
function arrange() {
  rowCount = 0;
  plan.lanes.forEach((lane, index) => {
    lane.heading = lane.kind !== plan.lanes[index - 1]?.kind && HEADINGS[lane.kind];
    lane.top = rowCount + (lane.heading ? 1 : 0);
    rowCount = lane.top + lane.height;
  });
  const placed = ([lane, start, end, track, run]) => {
    const { top, height, tracks } = plan.lanes[lane];
    if (run === null) return { lane, start, end, y: top + height / 2, height };
    const own = height / tracks;
    return { lane, start, end, run, y: top + (track + 0.5) * own, height: BAR_SHARE * own };
  };
  bars = Object.fromEntries(Object.entries(plan.bars).map(([meaning, own]) => [meaning, own.map(placed)]));
}

const isHighlighted = (bar) => view.job !== null && plan.runs[bar.run].jobs.includes(view.job);
const isFaded = (bar) => view.job !== null && !isHighlighted(bar);
const lengthOf = (bar) => toAxis(bar.end) - toAxis(bar.start);
const hatched = (shape, bgcolor, fgcolor) => ({ pattern: { shape, bgcolor, fgcolor, size: 6 } });

function barTrace(name, own, marker, more = {}) {
  return {
    type: "bar",
    orientation: "h",
    name,
    y: own.map((bar) => bar.y),
    base: own.map((bar) => toAxis(bar.start)),
    x: own.map(lengthOf),
    width: own.map((bar) => bar.height),
    marker,
    hoverinfo: "skip",
    showlegend: own.length > 0,
    ...more,
  };
}

function workTrace(own, pixel) {
  const status = (bar) => plan.runs[bar.run].status;
  const tint = (bar) => (status(bar) === "done" && view.job === null ? colours.done : plan.runs[bar.run].colour);
  const fill = (bar) => tint(bar) + (isFaded(bar) ? FADED.alpha : "");
  const isOutlined = (bar) => (view.job === null ? status(bar) === "running" : isHighlighted(bar));
  // An outline in the bar's own colour keeps a very short one in sight.
  const edge = (bar) => (lengthOf(bar) > 2.5 * pixel ? "white" : fill(bar));
  const line = {
    color: own.map((bar) => (isOutlined(bar) ? colours.ink : edge(bar))),
    width: own.map((bar) => (isOutlined(bar) ? 1.2 : 0.6)),
  };
  return barTrace("work", own, { color: own.map(fill), line }, {
    x: own.map((bar) => Math.max(lengthOf(bar), pixel / 2)), // an operation may take no time
    showlegend: false,
    customdata: own.map((bar) => bar.run),
    hoverinfo: "text",
    hovertext: own.map(runDetails),
  });
}

// A changeover is thinner than a run, so that it differs in more than colour.
function changeoverTrace(own) {
  return barTrace("Changeover", own, { color: colours.changeover }, {
    width: own.map((bar) => 0.45 * bar.height),
    opacity: view.job === null ? 1 : 0.3,
    hoverinfo: "text",
    hovertext: own.map(changeoverDetails),
  });
}

// Each label stands in the middle of what is seen of its bar, if there is room.
function labelTrace(own, pixel, rowHeight) {
  const labels = own.flatMap((bar) => {
    const from = Math.max(toAxis(bar.start), view.range[0]);
    const to = Math.min(toAxis(bar.end), view.range[1]);
    const letters = Math.floor(((to - from) / pixel - 2) / FONT.letter);
    if (letters < 1) return [];
    const mostLines = (bar.height * rowHeight + 2) / FONT.line;
    const lines = labelChoices(plan.runs[bar.run])
      .map((words) => wrapped(words, letters))
      .find((choice) => choice.length <= mostLines && choice.every((line) => line.length <= letters));
    return lines ? [{ bar, lines, middle: (from + to) / 2 }] : [];
  });
  return {
    name: "labels",
    mode: "text",
    x: labels.map(({ middle }) => middle),
    y: labels.map(({ bar }) => bar.y),
    text: labels.map(({ lines }) => lines.map((line) => plain(line).replace(/^· /, "")).join("<br>")),
    textfont: {
      size: labels.map(({ lines }) => FONT.size - (lines.length > 1 ? 1 : 0)),
      color: labels.map(({ bar }) => (isFaded(bar) ? FADED.text : colours.ink)),
    },
    showlegend: false,
    hoverinfo: "skip",
  };
}

// Joins the bars of a track that are less than `gap` apart.
function joined(own, gap) {
  const blocks = [];
  for (const bar of [...own].sort((a, b) => a.y - b.y || a.start - b.start)) {
    const last = blocks.at(-1);
    if (last?.y === bar.y && toAxis(bar.start) - toAxis(last.end) < gap) last.end = Math.max(last.end, bar.end);
    else blocks.push({ ...bar });
  }
  return blocks;
}

// All blocks make one shape, which a browser draws far faster than as many bars.
function busyTrace(blocks) {
  return {
    name: "Busy",
    x: blocks.flatMap(({ start, end }) => [...[start, end, end, start].map(toAxis), null]),
    y: blocks.flatMap(({ y, height }) => [...[-1, -1, 1, 1].map((side) => y + (side * height) / 2), null]),
    mode: "none",
    fill: "toself",
    fillcolor: "#a9b7c6",
    hoverinfo: "skip",
  };
}

// A line from the end of each operation of a job with branches to the start of those that follow.
function arcTrace(job) {
  const middle = (run) => bars.work.find((bar) => bar.run === run)?.y;
  const arcs = (job?.arcs ?? []).map((arc) => arc.map((position) => job.runs[position]));
  return {
    name: "Must end before",
    x: arcs.flatMap(([from, to]) => [toAxis(plan.runs[from].end), toAxis(plan.runs[to].start), null]),
    y: arcs.flatMap(([from, to]) => [middle(from), middle(to), null]),
    mode: "lines+markers",
    line: { color: colours.accent, width: 1.2 },
    marker: { size: 4 },
    hoverinfo: "skip",
  };
}

function timeLines(job) {
  const lines = [
    ["Now", clock.now || null, colours.ink, "dash"],
    ["Release", job?.release || null, colours.downtime, "dot"],
    ["Due", job?.due ?? null, colours.late, "dash"],
    ["Deadline", job?.deadline ?? null, colours.late, "solid"],
  ];
  return lines.filter(([, time]) => time !== null).map(([name, time, color, dash]) => ({
    name,
    x: [toAxis(time), toAxis(time)],
    y: [0, rowCount],
    mode: "lines",
    line: { color, width: 1.5, dash },
    hoverinfo: "skip",
  }));
}

function productLegend() {
  if (plan.products.length > MAX_COLOURS_IN_LEGEND) return [];
  return plan.products.map(([name, color]) =>
    barTrace(plain(name), [], { color }, { x: [null], y: [null], showlegend: true }),
  );
}

// Planned work has the colours of `productLegend`, or of its job.
function statusLegend() {
  const markers = {
    done: ["Done", { color: colours.done }],
    running: ["Running", { color: "white", line: { color: colours.ink, width: 1.2 } }],
  };
  const used = Object.keys(markers).filter((status) => plan.runs.some((run) => run.status === status));
  return used.map((status) => barTrace(markers[status][0], [], markers[status][1], { x: [null], y: [null], showlegend: true }));
}

function ganttTraces(pixel, rowHeight) {
  const [from, to] = view.range.map(toTime);
  const inView = (bar) => bar.end >= from && bar.start <= to;
  const few = (own) => (own.length > MAX_BARS / 2 ? [] : own);
  const work = bars.work.filter(inView);
  const crowded = work.length > MAX_BARS;
  const isShown = (bar) => inView(bar) && (!crowded || isHighlighted(bar));
  const shown = work.filter(isShown).sort((a, b) => isHighlighted(a) - isHighlighted(b)); // these on top
  const down = bars.downtime.filter(inView);
  const late = bars.lateEnds.filter((bar) => isShown(bar) && !isFaded(bar));
  const folds = few(foldsInView()).map(([start, end]) => ({ start, end, y: rowCount / 2, height: rowCount }));
  const job = plan.jobs[view.job];
  const veil = (shape) => ({ ...hatched(shape, "white", colours.downtime), opacity: 0.55 });
  explain(crowded);
  listOperations(job);
  return [
    ...productLegend(),
    ...statusLegend(),
    barTrace("Off shift", few(bars.offShift.filter(inView)), { color: colours.offShift }),
    barTrace("Folded away", folds, { color: colours.fold }),
    barTrace("Downtime", down, hatched("x", colours.downtime, "white"), {
      hoverinfo: "text",
      hovertext: down.map((bar) => `Downtime<br>${period(bar.start, bar.end)}`),
    }),
    busyTrace(crowded ? joined(work, 3 * pixel) : []),
    changeoverTrace(bars.changeovers.filter(isShown)),
    workTrace(shown, pixel),
    barTrace("Waits for its worker", bars.blocked.filter(isShown), veil("/")),
    barTrace("Paused", bars.paused.filter(isShown), veil("-")),
    arcTrace(job),
    labelTrace(shown, pixel, rowHeight),
    {
      name: "Ends late",
      x: late.map((bar) => toAxis(bar.end)),
      y: late.map((bar) => bar.y - bar.height / 2),
      mode: "markers",
      marker: { symbol: "triangle-down", size: 9, color: colours.late },
      hoverinfo: "skip",
    },
    ...timeLines(job),
  ];
}

function laneTicks(rowHeight) {
  const every = Math.ceil(11 / rowHeight);
  const names = plan.lanes.flatMap(({ top, height, short, heading }, index) => [
    ...(heading && every === 1 ? [[top - 0.5, `<b>${heading}</b>`]] : []),
    ...(index % every === 0 ? [[top + height / 2, plain(short)]] : []),
  ]);
  return { tickvals: names.map(([y]) => y), ticktext: names.map(([, name]) => name) };
}

// Where some lanes have several tracks, lines show where each lane ends.
function laneEdges() {
  const edges = plan.lanes.some(({ tracks }) => tracks > 1) ? plan.lanes.map(({ top, height }) => top + height) : [];
  const path = edges.map((y) => `M0,${y}L1,${y}`).join("");
  return path ? [{ type: "path", path, xref: "paper", layer: "below", line: { color: colours.grid, width: 1 } }] : [];
}

function drawGantt() {
  const margin = { l: laneMargin(), r: 40, t: 44, b: 34 };
  const width = Math.max(100, chartWidth(gantt) - margin.l - margin.r);
  const pixel = (view.range[1] - view.range[0]) / width;
  const rowHeight = view.printing ? Math.min(26, 700 / rowCount) : Math.max(15, Math.min(34, 800 / rowCount));
  return draw(gantt, ganttTraces(pixel, rowHeight), {
    height: margin.t + margin.b + rowCount * rowHeight,
    margin,
    barmode: "overlay",
    shapes: laneEdges(),
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 0, yanchor: "top", itemclick: false, itemdoubleclick: false },
    xaxis: {
      range: [...view.range],
      side: "top",
      showgrid: true,
      gridcolor: colours.grid,
      zeroline: false,
      tickangle: 0,
      ...timeTicks(width),
    },
    yaxis: {
      range: [rowCount + 0.1, 0],
      ...laneTicks(rowHeight),
      ...LANE_NAMES,
      fixedrange: true,
      showgrid: false,
      zeroline: false,
    },
  });
}

// Shows a part of the axis, kept within the plan.
function show(from, to) {
  const whole = toAxis(plan.end);
  const length = Math.min(Math.max(to - from, whole * 1e-6), whole);
  const start = Math.max(0, Math.min((from + to - length) / 2, whole - length));
  view.range = [start, start + length];
  return drawGantt();
}

const showTimes = (from, to) => show(toAxis(from), toAxis(to));

function highlight(job) {
  view.job = job;
  byId("highlight").value = job ?? "";
  if (job === null) return drawGantt();
  const [from, to] = jobSpan(plan.jobs[job]).map(toAxis);
  const isInSight = from <= view.range[1] && to >= view.range[0];
  const spare = toAxis(plan.end) / 50;
  return isInSight ? drawGantt() : show(from - spare, to + spare);
}
