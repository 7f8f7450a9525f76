// The two small charts: utilisation and convergence.

const MAX_LANES_ON_PAPER = 40;

function drawUtilisation() {
  const busiestFirst = [...plan.usage].sort((a, b) => b.occupied - a.occupied);
  const ranked = view.printing ? busiestFirst.slice(0, MAX_LANES_ON_PAPER) : busiestFirst;
  const percent = (share) => `${Math.round(100 * share)}%`;
  const describe = (lane) =>
    `<b>${plain(lane.name)}</b><br>Busy ${amount(lane.busyTime)} of ${amount(lane.available)}` +
    (lane.changing ? `<br>Is changed over for another ${percent(lane.changing)}` : "") +
    (lane.blocked ? `<br>Waits for a worker for another ${percent(lane.blocked)}` : "");
  const trace = (name, color, share) => ({
    type: "bar",
    orientation: "h",
    name,
    x: ranked.map(share),
    y: ranked.map((_, rank) => rank),
    marker: { color },
    showlegend: ranked.some(share),
    hoverinfo: "text",
    hovertext: ranked.map(describe),
  });
  const busy = (kind) => (lane) => (lane.kind === kind ? lane.busy : 0);
  const rows = { range: [ranked.length - 0.5, -0.5], tickvals: ranked.map((_, rank) => rank) };
  const traces = [
    trace("Machine runs", colours.accent, busy("machine")),
    trace("Worker attends", "#3f9b85", busy("worker")),
    trace("Tool is held", "#8a6fb8", busy("tool")),
    trace("Changeover", colours.changeover, (lane) => lane.changing),
    trace("Machine waits", "#c5d3e3", (lane) => lane.blocked),
  ];
  return draw(byId("utilisation-chart"), traces, {
    height: 60 + Math.min(34, Math.max(19, 260 / ranked.length)) * ranked.length,
    margin: { l: laneMargin() + 40, r: 24, t: 34, b: 26 },
    barmode: "stack",
    showlegend: true,
    legend: { orientation: "h", traceorder: "normal", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { range: [0, 1.001], tickformat: ".0%", gridcolor: colours.grid, fixedrange: true },
    yaxis: {
      ...rows,
      ticktext: ranked.map((lane) => `${plain(lane.short)}  <b>${percent(lane.occupied)}</b>`),
      ...LANE_NAMES,
      fixedrange: true,
      zeroline: false,
    },
  });
}

function drawSearch() {
  if (!search || search.values.length < 2) return null; // there was none
  const seconds = search.values.map(([time]) => time);
  const traces = [
    {
      name: "Best so far",
      x: seconds,
      y: search.values.map(([, value]) => value),
      mode: "lines+markers",
      line: { shape: "hv", color: colours.accent },
      marker: { size: 5 },
      hovertemplate: "%{y:,} after %{x:.2f} s<extra></extra>",
    },
  ];
  if (search.bound !== null) {
    traces.push({
      name: "Lower bound",
      x: [0, seconds.at(-1)],
      y: [search.bound, search.bound],
      mode: "lines",
      line: { dash: "dash", color: colours.downtime },
      hoverinfo: "y",
    });
  }
  const axis = { gridcolor: colours.grid, zeroline: false, fixedrange: true, automargin: true };
  return draw(byId("search-chart"), traces, {
    height: 320,
    margin: { l: 70, r: 20, t: 34, b: 44 },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: { ...axis, title: { text: "Seconds" }, rangemode: "tozero" },
    yaxis: { ...axis, title: { text: plain(search.title), standoff: 12 } },
  });
}
