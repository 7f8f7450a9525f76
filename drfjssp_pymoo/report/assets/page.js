// Connects the controls to the charts, the tables and the task lists.

const MAX_TASKS_AT_FIRST = 3000;
const MAX_DAYS_TO_CHOOSE = 400;

const drawAll = () => Promise.all([drawFront(), drawGantt(), drawUtilisation(), drawSearch()]);

// Replaces all options but the first. The choice stays if it is still offered.
function offer(choice, options) {
  const chosen = choice.value;
  choice.replaceChildren(choice.options[0]);
  for (const [text, value] of options) choice.append(new Option(text, value));
  choice.value = options.some(([, value]) => String(value) === chosen) ? chosen : "";
}

// What is slow to lay out waits in a <noscript>, which a browser with scripts holds as mere text.
function reveal(element) {
  const deferred = element.querySelector(":scope > noscript");
  if (deferred) element.innerHTML = deferred.textContent;
}

function showPlan(next) {
  const isWhole = !bars || view.range[1] - view.range[0] >= toAxis(plan.end);
  const times = isWhole ? [0, next.end] : view.range.map(toTime);
  plan = next;
  arrange();
  offer(byId("highlight"), plan.jobs.map(({ name, lateBy }, job) => [lateBy ? `${name} (late)` : name, job]));
  offerDays();
  byId("fold").checked = view.folded;
  byId("fold").parentElement.hidden = !plan.folds.length;
  offerTaskLists();
  return Promise.all([showTimes(...times), drawUtilisation()]);
}

// Offers each day on which something starts.
function offerDays() {
  const day = 24 * clock.hour;
  const midnight = (time) => Math.floor((toWall(time) + clock.weekOffset) / day) * day - clock.weekOffset;
  const walls = [...new Set(bars.work.map(({ start }) => midnight(start)))].sort((a, b) => a - b);
  const isUseful = clock.hasWeekdays && walls.length > 1 && walls.length <= MAX_DAYS_TO_CHOOSE;
  offer(byId("chart-day"), isUseful ? walls.map((wall) => [dayAndTime(fromWall(wall + day / 2))[0], wall]) : []);
  byId("chart-day").hidden = !isUseful;
}

function connectGantt() {
  const [choice, day] = [byId("highlight"), byId("chart-day")];
  const move = (from, to) => {
    day.value = "";
    show(from, to);
  };
  choice.onchange = () => highlight(choice.value === "" ? null : Number(choice.value));
  day.onchange = () => {
    const midnights = [0, 24].map((hours) => fromWall(Number(day.value) + hours * clock.hour));
    showTimes(...(day.value === "" ? [0, plan.end] : midnights));
  };
  byId("fold").onchange = ({ target }) => {
    const times = view.range.map(toTime);
    view.folded = target.checked;
    showTimes(...times);
  };

  // Each button sets the new edges of the view, as shares of the present one.
  const moves = { "zoom-in": [0.25, 0.75], "zoom-out": [-0.5, 1.5], earlier: [-0.5, 0.5], later: [0.5, 1.5] };
  for (const [id, shares] of Object.entries(moves)) {
    byId(id).onclick = () => {
      const [from, to] = view.range;
      move(...shares.map((share) => from + share * (to - from)));
    };
  }
  byId("whole-plan").onclick = () => move(0, plan.end);
  gantt.on("plotly_doubleclick", () => move(0, plan.end));
  gantt.on("plotly_relayout", () => move(...gantt.layout.xaxis.range));
  gantt.on("plotly_click", ({ points: [{ customdata: run }] }) => {
    if (run === undefined) return;
    const { jobs } = plan.runs[run]; // each click on a batch takes its next member
    highlight(jobs[jobs.indexOf(view.job) + 1] ?? null);
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && highlight(null));
}

function connectTables() {
  document.addEventListener("click", ({ target }) => {
    if (target.matches(".more")) reveal(target.parentElement);
    const job = target.matches(".job") ? plan.jobs.findIndex(({ name }) => name === target.textContent) : -1;
    if (job < 0) return; // also a cancelled job
    highlight(job);
    byId("plan").scrollIntoView();
  });
}

function offerTaskLists() {
  const [worker, day] = [byId("worker"), byId("day")];
  const lists = all(".day").sort((a, b) => a.dataset.time - b.dataset.time);
  offer(worker, all("article").map(({ dataset }) => [dataset.worker, dataset.worker]));
  offer(day, [...new Set(lists.map((list) => list.dataset.day))].map((name) => [name, name]));
  const tasks = lists.reduce((sum, list) => sum + Number(list.dataset.tasks), 0);
  if (tasks > MAX_TASKS_AT_FIRST && !worker.value && !day.value) {
    (day.options.length > 2 ? day : worker).selectedIndex = 1;
  }
  filterTaskLists();
}

function filterTaskLists() {
  const [worker, day] = [byId("worker").value, byId("day").value];
  const analysts = all("article");
  for (const own of analysts) {
    const lists = [...own.children];
    for (const list of lists) {
      list.hidden = (worker !== "" && worker !== own.dataset.worker) || (day !== "" && day !== list.dataset.day);
      if (!list.hidden) reveal(list);
    }
    own.hidden = lists.every((list) => list.hidden);
  }
  byId("no-tasks").hidden = analysts.some((own) => !own.hidden);
}

// The address names the analyst and the day, so that a link or a reload shows the same list.
function followLink() {
  const named = new URLSearchParams(location.hash.slice(1));
  if (!named.has("worker") && !named.has("day")) return;
  for (const id of ["worker", "day"]) {
    const isOffered = [...byId(id).options].some(({ value }) => value === named.get(id));
    byId(id).value = isOffered ? named.get(id) : "";
  }
  filterTaskLists();
  byId("tasks").scrollIntoView();
}

function connectTaskLists() {
  byId("worker").onchange = byId("day").onchange = () => {
    filterTaskLists();
    const named = new URLSearchParams({ worker: byId("worker").value, day: byId("day").value });
    history.replaceState(null, "", `#${named}`);
  };
  window.onhashchange = followLink;
  followLink();
  byId("print-tasks").onclick = () => {
    document.body.classList.add("only-tasks");
    window.print();
  };
}

function connectWindow() {
  let pending;
  window.onresize = () => {
    clearTimeout(pending);
    pending = setTimeout(drawAll, 150);
  };
  window.onbeforeprint = () => {
    view.printing = true;
    if (!document.body.classList.contains("only-tasks")) all(".scroll").forEach(reveal);
    drawAll();
  };
  window.onafterprint = () => {
    view.printing = false;
    document.body.classList.remove("only-tasks");
    drawAll();
  };
}

Promise.all([front ? connectFront() : showPlan(plan), drawSearch()]).then(() => {
  connectGantt();
  connectTables();
  connectTaskLists();
  connectWindow();
  document.body.dataset.ready = "";
});
