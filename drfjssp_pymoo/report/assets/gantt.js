// The Gantt chart. Only what is in view is drawn, so that large plans stay quick.

const MOST_BARS = 8000;
const TICK_HOURS = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48];
const gantt = byId("gantt");

// The machines and the workers each have a row for their heading.
const machineCount = lanes.filter((lane) => lane.kind === "machine").length;
const rowOf = (lane) => lane + (lane < machineCount ? 1 : 2);
const rowCount = rowOf(lanes.length - 1) + 1;

const runs = operations.map((op) => ({ lane: op.machine, start: op.start, end: op.end, op }));
const interventions = operations.flatMap((op) =>
  op.interventions.map(([start, end]) => ({ lane: op.worker, start, end, op })),
);
const waits = operations
  .filter((op) => op.waiting)
  .map((op) => ({ lane: op.machine, start: op.waiting[0], end: op.waiting[1], op }));
const lateEnds = runs.filter(
  ({ op }, index) => jobs[op.job].lateBy && runs[index + 1]?.op.job !== op.job,
);
const absences = (kind) =>
  lanes.flatMap((own, lane) => own[kind].map(([start, end]) => ({ lane, start, end })));

const inView = (bar) => bar.end >= view.range[0] && bar.start <= view.range[1];
const isHighlighted = (bar) => bar.op.job === view.job;
const isFaded = (bar) => view.job !== null && !isHighlighted(bar);
const period = (start, end) => `${moment(start)} to ${moment(end)}`;

function dueText(job) {
  if (job.due === null) return "";
  return `Due ${moment(job.due)}, ${job.lateBy ? `late by ${amount(job.lateBy)}` : "on time"}`;
}

function details({ op, lane, start, end }) {
  const job = jobs[op.job];
  const worker = op.worker === null ? ", unattended" : ` with ${lanes[op.worker].name}`;
  const lines = [
    `Operation ${op.title}`,
    lanes[op.machine].name + worker,
    `${period(op.start, op.end)} (${amount(op.end - op.start)})`,
    lane === op.worker && `Attended ${period(start, end)}`,
    op.waiting && `Waits ${amount(op.waiting[1] - op.waiting[0])} for its worker`,
    dueText(job),
  ];
  const title = `<b>${plain(job.name)}</b> ${job.product && `(${plain(job.product)})`}`;
  return [title, ...lines.filter(Boolean).map(plain)].join("<br>");
}

function barTrace(name, bars, width, marker, more = {}) {
  return {
    type: "bar",
    orientation: "h",
    name,
    y: bars.map((bar) => rowOf(bar.lane)),
    base: bars.map((bar) => bar.start),
    x: bars.map((bar) => bar.end - bar.start),
    width,
    marker,
    hoverinfo: "skip",
    showlegend: bars.length > 0,
    ...more,
  };
}

function workTrace(bars, pixel) {
  const fill = (bar) => (isFaded(bar) ? "#cdd4dc" : jobs[bar.op.job].colour);
  // An outline in the bar's own colour keeps a very short one in sight.
  const edge = (bar) => (bar.end - bar.start > 4 * pixel ? "white" : fill(bar));
  const line = {
    color: bars.map((bar) => (isHighlighted(bar) ? colours.ink : edge(bar))),
    width: bars.map((bar) => (isHighlighted(bar) ? 1.5 : 0.6)),
  };
  return barTrace("work", bars, 0.76, { color: bars.map(fill), line }, {
    x: bars.map((bar) => Math.max(bar.end - bar.start, pixel / 2)), // an operation may take no time
    showlegend: false,
    customdata: bars.map((bar) => bar.op.job),
    hoverinfo: "text",
    hovertext: bars.map(details),
  });
}

// Each label stands in the middle of what is seen of its bar, if there is room.
function labelTrace(bars, pixel) {
  const labels = bars.flatMap((bar) => {
    const [from, to] = [Math.max(bar.start, view.range[0]), Math.min(bar.end, view.range[1])];
    const letters = ((to - from) / pixel - 2) / 6.8;
    const { name } = jobs[bar.op.job];
    const text = [`${name} · ${bar.op.title}`, name].find((choice) => choice.length <= letters);
    return text ? [{ bar, text, middle: (from + to) / 2 }] : [];
  });
  return {
    name: "labels",
    mode: "text",
    x: labels.map(({ middle }) => middle),
    y: labels.map(({ bar }) => rowOf(bar.lane)),
    text: labels.map(({ text }) => plain(text)),
    textfont: { size: 11, color: labels.map(({ bar }) => (isFaded(bar) ? "#6b7785" : colours.ink)) },
    showlegend: false,
    hoverinfo: "skip",
  };
}

// Joins the bars of a lane that are less than `gap` apart.
function joined(bars, gap) {
  const blocks = [];
  for (const { lane, start, end } of [...bars].sort((a, b) => a.lane - b.lane || a.start - b.start)) {
    const last = blocks.at(-1);
    if (last?.lane === lane && start - last.end < gap) last.end = Math.max(last.end, end);
    else blocks.push({ lane, start, end });
  }
  return blocks;
}

function timeTicks(width) {
  if (!clock.hasWeekdays) return { ticksuffix: clock.unit && ` ${clock.unit}`, exponentformat: "none" };
  const [from, to] = view.range;
  const least = ((to - from) / clock.hour) * (105 / width);
  const step = clock.hour * (TICK_HOURS.find((hours) => hours >= least) ?? 168 * Math.ceil(least / 168));
  const tickvals = [];
  const first = Math.ceil((from + clock.weekOffset) / step) * step - clock.weekOffset;
  for (let time = first; time <= to; time += step) tickvals.push(time);
  return { tickvals, ticktext: tickvals.map((time) => dayAndTime(time).join("<br>")) };
}

function timeLine(name, time, color) {
  return {
    name,
    x: [time, time],
    y: [0, rowCount],
    mode: "lines",
    line: { color, width: 1.5, dash: "dash" },
    hoverinfo: "skip",
  };
}

function explain(crowded) {
  const note = byId("plan-note");
  note.classList.toggle("hint", view.job === null && !crowded);
  note.textContent = crowded
    ? "Too many operations to tell apart: grey means busy. Zoom in to see the jobs."
    : "Drag across the chart to zoom. Point at a bar for details; click it to highlight its job.";
  if (view.job === null) return;
  const job = jobs[view.job];
  const own = operations.filter((op) => op.job === view.job);
  const route = own.map((op) => lanes[op.machine].name).join(" → ");
  note.textContent = `${job.name}: ${route}, ${period(own[0].start, own.at(-1).end)}. ${dueText(job)}`;
}

function drawGantt() {
  const margin = { l: laneMargin(), r: 40, t: 44, b: 34 };
  const width = Math.max(100, chartWidth(gantt) - margin.l - margin.r);
  const pixel = (view.range[1] - view.range[0]) / width;
  const laneHeight = view.printing
    ? Math.min(26, 740 / rowCount)
    : Math.max(14, Math.min(34, 560 / rowCount));
  const work = [...runs, ...interventions].filter(inView);
  const crowded = work.length > MOST_BARS;
  const isShown = (bar) => inView(bar) && (!crowded || isHighlighted(bar));
  const isMarked = (bar) => isShown(bar) && !isFaded(bar);
  const hatched = (shape, bgcolor, fgcolor) => ({ pattern: { shape, bgcolor, fgcolor, size: 6 } });
  const offShift = absences("offShift").filter(inView);
  const down = absences("downtime").filter(inView);
  const late = lateEnds.filter(isMarked);

  const traces = [
    barTrace("Off shift", offShift.length > MOST_BARS ? [] : offShift, 1, { color: colours.offShift }),
    barTrace("Downtime", down, 1, hatched("x", colours.downtime, "white"), {
      hoverinfo: "text",
      hovertext: down.map((bar) => `Downtime<br>${period(bar.start, bar.end)}`),
    }),
    barTrace("Busy", crowded ? joined(work, 4 * pixel) : [], 0.76, { color: "#a9b7c6" }),
    workTrace(work.filter(isShown), pixel),
    barTrace("Waits for its worker", waits.filter(isShown), 0.76, {
      ...hatched("/", "white", colours.downtime),
      opacity: 0.55,
    }),
    labelTrace(laneHeight < 12 ? [] : work.filter(isShown), pixel),
    {
      name: "Ends late",
      x: late.map((bar) => bar.end),
      y: late.map((bar) => rowOf(bar.lane) - 0.38),
      mode: "markers",
      marker: { symbol: "triangle-down", size: 9, color: colours.late },
      hoverinfo: "skip",
    },
  ];
  if (clock.now) traces.push(timeLine("Now", clock.now, colours.ink));
  const due = jobs[view.job]?.due ?? null;
  if (due !== null) traces.push(timeLine("Due", due, colours.late));

  const every = Math.ceil(11 / laneHeight);
  const names = lanes
    .map((lane, index) => [rowOf(index), plain(lane.short)])
    .filter((_, index) => index % every === 0);
  if (every === 1) names.push([0, "<b>Machines</b>"], [machineCount + 1, "<b>Workers</b>"]);
  explain(crowded);
  return draw(gantt, traces, {
    height: margin.t + margin.b + rowCount * laneHeight,
    margin,
    barmode: "overlay",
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
      range: [rowCount - 0.4, -0.5],
      tickvals: names.map(([row]) => row),
      ticktext: names.map(([, name]) => name),
      ticklabelstandoff: 6,
      fixedrange: true,
      showgrid: false,
      zeroline: false,
    },
  });
}

// Shows a stretch of time, kept within the plan.
function show(from, to) {
  const length = Math.min(Math.max(to - from, clock.end * 1e-6), clock.end);
  const start = Math.max(0, Math.min((from + to - length) / 2, clock.end - length));
  view.range = [start, start + length];
  drawGantt();
}

function highlight(job) {
  view.job = job;
  byId("highlight").value = job ?? "";
  const own = runs.filter(isHighlighted);
  if (own.length && !own.some(inView)) show(own[0].start - clock.end / 50, own.at(-1).end + clock.end / 50);
  else drawGantt();
}
