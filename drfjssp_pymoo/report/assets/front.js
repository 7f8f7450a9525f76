// The trade-off of a front. A click on a point puts that point's plan on the page.

const tradeOff = byId("front-chart");

function drawFront() {
  if (!front) return null;
  const [across, up] = [byId("across"), byId("up")].map((choice) => choice.selectedIndex);
  const describe = (values, point) =>
    hoverText(`<b>Point ${point + 1}</b>`, front.titles.map((title, i) => `${title}: ${front.texts[point][i]}`));
  const isChosen = (point) => point === view.point;
  const points = {
    x: front.values.map((values) => values[across]),
    y: front.values.map((values) => values[up]),
    mode: front.titles.length === 2 ? "lines+markers" : "markers",
    line: { shape: across === 0 ? "hv" : "vh", color: colours.grid },
    marker: {
      size: front.values.map((_, point) => (isChosen(point) ? 16 : 10)),
      color: front.plans.map((packed, point) => (isChosen(point) ? colours.chosen : packed ? colours.accent : "white")),
      line: { color: colours.accent, width: 1 },
      opacity: 1,
    },
    hoverinfo: "text",
    hovertext: front.values.map(describe),
  };
  const axis = (index) => ({
    title: { text: plain(front.titles[index]), standoff: 12 },
    gridcolor: colours.grid,
    zeroline: false,
    automargin: true,
    fixedrange: true,
    exponentformat: "none",
  });
  return draw(tradeOff, [points], { height: 340, margin: { l: 70, r: 20, t: 10, b: 44 }, xaxis: axis(across), yaxis: axis(up) });
}

// Undoes `page._packed`.
async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function choosePoint(point) {
  view.point = point;
  const chosen = front.plans[point] && (await unpacked(front.plans[point]));
  if (view.point !== point) return; // a later click has overtaken this one
  const file = front.files[point];
  byId("point-title").textContent = `Point ${point + 1} of ${front.values.length}`;
  byId("point-note").textContent = chosen
    ? `Its plan is shown below, and stored in ${file}. For its workbook, give that file to drfjssp check --out.`
    : `This front is too large for one page to hold every plan. For this one, give ${file} to drfjssp check --out.`;
  all("#front tbody tr").forEach((row, index) => row.classList.toggle("chosen", index === point));
  byId("chosen").hidden = !chosen;
  await drawFront();
  if (chosen) {
    for (const part of all("[data-part]")) part.innerHTML = chosen.parts[part.dataset.part];
    await showPlan(chosen.plan);
  }
}

function connectFront() {
  for (const choice of [byId("across"), byId("up")]) {
    for (const title of front.titles) choice.add(new Option(title));
    choice.onchange = drawFront;
  }
  byId("up").selectedIndex = 1;
  byId("axes").hidden = front.titles.length === 2;
  all("#front tbody tr").forEach((row, point) => (row.onclick = () => choosePoint(point)));
  return choosePoint(0).then(() => tradeOff.on("plotly_click", ({ points }) => choosePoint(points[0].pointIndex)));
}
