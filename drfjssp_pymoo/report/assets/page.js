// Connects the controls to the charts and the task lists.

const drawAll = () => Promise.all([drawGantt(), drawUtilisation(), drawSearch()]);

function connectGantt() {
  const choice = byId("highlight");
  jobs.forEach((job, index) => choice.add(new Option(job.name + (job.lateBy ? " (late)" : ""), index)));
  choice.onchange = () => highlight(choice.value === "" ? null : Number(choice.value));

  // Each button sets the new edges of the view, as shares of the present one.
  const moves = { "zoom-in": [0.25, 0.75], "zoom-out": [-0.5, 1.5], earlier: [-0.5, 0.5], later: [0.5, 1.5] };
  for (const [id, shares] of Object.entries(moves)) {
    byId(id).onclick = () => {
      const [from, to] = view.range;
      show(...shares.map((share) => from + share * (to - from)));
    };
  }
  byId("whole-plan").onclick = () => show(0, clock.end);
  gantt.on("plotly_doubleclick", () => show(0, clock.end));
  gantt.on("plotly_relayout", () => show(...gantt.layout.xaxis.range));
  gantt.on("plotly_click", ({ points: [{ customdata: job }] }) => {
    if (job !== undefined) highlight(job === view.job ? null : job);
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && highlight(null));
  document.addEventListener("click", ({ target }) => {
    const job = target.matches(".job") ? jobs.findIndex(({ name }) => name === target.textContent) : -1;
    if (job < 0) return; // also a cancelled job
    highlight(job);
    byId("plan").scrollIntoView();
  });
}

function connectTaskLists() {
  const [worker, day] = [byId("worker"), byId("day")];
  const analysts = [...document.querySelectorAll("article")];
  const lists = [...document.querySelectorAll(".day")].sort((a, b) => a.dataset.time - b.dataset.time);
  for (const { dataset } of analysts) worker.add(new Option(dataset.worker, dataset.worker));
  for (const name of new Set(lists.map((list) => list.dataset.day))) day.add(new Option(name, name));

  const excludes = (choice, value) => choice.value !== "" && choice.value !== value;
  worker.onchange = day.onchange = () => {
    for (const list of lists) list.hidden = excludes(day, list.dataset.day);
    for (const own of analysts) {
      own.hidden = excludes(worker, own.dataset.worker) || !own.querySelector(".day:not([hidden])");
    }
    byId("no-tasks").hidden = analysts.some((own) => !own.hidden);
  };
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
    drawAll();
  };
  window.onafterprint = () => {
    view.printing = false;
    document.body.classList.remove("only-tasks");
    drawAll();
  };
}

drawAll().then(() => {
  connectGantt();
  connectTaskLists();
  connectWindow();
  document.body.dataset.ready = "";
});
