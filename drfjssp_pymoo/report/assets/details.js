// What the Gantt chart says in words: its labels, its hover texts and the note above it.

const HOVER_LETTERS = 64;

const jobsOf = (run) => run.jobs.map((job) => plan.jobs[job]);
const listed = (jobs) => jobs.map(({ name }, index) => (index < jobs.length - 1 ? `${name},` : name));
const hoverText = (title, lines) => [title, ...lines.filter(Boolean).map(plain)].join("<br>");

// What may stand on a run's bar, the most telling first. Each choice is a list of words.
function labelChoices(run) {
  const jobs = jobsOf(run);
  const count = jobs.length > 1 ? [[`×${jobs.length}`]] : [];
  const numbers = jobs.map(({ short }) => short);
  return [[...listed(jobs), `· ${run.title}`], [...numbers, `· ${run.title}`], numbers, ...count];
}

function dueText(job) {
  const verdict = job.lateBy ? `late by ${amount(job.lateBy)}` : "on time";
  const due = job.due !== null && `Due ${moment(job.due)}, ${verdict}`;
  return [due, job.deadline !== null && `Deadline ${moment(job.deadline)}`].filter(Boolean).join(". ");
}

function runDetails(bar) {
  const run = plan.runs[bar.run];
  const jobs = jobsOf(run);
  const products = [...new Set(jobs.map(({ product }) => product))].filter(Boolean).join(", ");
  const late = jobs.filter(({ lateBy }) => lateBy);
  const names = wrapped(listed(jobs), HOVER_LETTERS).map(plain).join("<br>");
  const lane = plan.lanes[bar.lane];
  return hoverText(`<b>${names}</b> ${products && `(${plain(products)})`}`, [
    `Operation ${run.title}${run.status ? `, ${run.status}` : ""}`,
    run.batch,
    run.place,
    run.tools && `Holds ${run.tools}`,
    `${period(run.start, run.end)} (${amount(run.end - run.start)})`,
    lane.kind === "worker" && `${lane.name} attends ${period(bar.start, bar.end)}`,
    run.waits && `Waits ${amount(run.waits)} for its worker`,
    run.pauses && `Pauses for ${amount(run.pauses)}`,
    ...(jobs.length === 1 ? [dueText(jobs[0])] : late.length ? wrapped(["Late:", ...listed(late)], HOVER_LETTERS) : []),
  ]);
}

function changeoverDetails(bar) {
  const { place, what } = plan.runs[bar.run].changeover;
  return hoverText("<b>Changeover</b>", [what, place, `${period(bar.start, bar.end)} (${amount(bar.end - bar.start)})`]);
}

// The span from a job's first start to its last end.
function jobSpan(job) {
  const runs = job.runs.map((run) => plan.runs[run]);
  return [Math.min(...runs.map(({ start }) => start)), Math.max(...runs.map(({ end }) => end))];
}

// The highlighted job's operations in order of time. Their waits show where its turnaround goes.
function listOperations(job) {
  byId("operations").hidden = !job;
  const runs = job?.runs.map((run) => plan.runs[run]) ?? [];
  const before = (position) =>
    job.arcs ? job.arcs.filter(([, then]) => then === position).map(([first]) => runs[first]) : runs.slice(0, position);
  const waits = runs.map((run, position) => run.start - Math.max(job.release, ...before(position).map(({ end }) => end)));
  const body = byId("operations").querySelector("tbody");
  body.replaceChildren();
  for (const [position, run] of [...runs.entries()].sort(([, a], [, b]) => a.start - b.start)) {
    const wait = waits[position] > 1e-6 ? amount(waits[position]) : "";
    const others = listed(jobsOf(run).filter((other) => other !== job)).join(" ");
    const row = body.insertRow();
    for (const text of [run.title, run.place, moment(run.start), moment(run.end), wait, others]) {
      row.insertCell().textContent = text;
    }
  }
}

function explain(crowded) {
  const note = byId("plan-note");
  note.classList.toggle("hint", view.job === null && !crowded);
  if (view.job === null) {
    note.textContent = crowded
      ? "Too many operations to tell apart: grey means busy. Zoom in to see the jobs."
      : "Drag across the chart to zoom. Point at a bar for details; click it to highlight its job.";
    return;
  }
  const job = plan.jobs[view.job];
  const route = job.arcs
    ? `${job.runs.length} operations in branches`
    : job.runs.map((run) => plan.lanes[plan.runs[run].lane].name).join(" → ");
  note.textContent = `${job.name}: ${route}, ${period(...jobSpan(job))}. ${dueText(job)}`;
}
