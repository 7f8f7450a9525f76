// The data of chart_data.py, and what all charts share. The scripts are joined into one.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const data = JSON.parse(byId("data").textContent);
const { colours, clock, search, front } = data;
let plan = data.plan; // on a front, that of the chosen point

// `range` is the part of the time axis in sight, and `job` the number of the highlighted job.
const view = { range: [0, 1], job: null, point: 0, folded: plan.folded, printing: false };

const PAPER_WIDTH = 700;
// Unless they may overflow, Plotly measures every name, which is slow.
const LANE_NAMES = { ticklabelstandoff: 6, ticklabeloverflow: "allow" };

// Plotly reads tags in every text, so each label passes through here.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const amount = (time) => `${Number(time.toFixed(3))} ${clock.unit}`.trim();

const chartWidth = (chart) => (view.printing ? PAPER_WIDTH : chart.clientWidth);

function draw(chart, traces, layout) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: colours.ink };
  return Plotly.react(
    chart,
    traces,
    {
      width: chartWidth(chart),
      font,
      hovermode: "closest",
      hoverlabel: { font, bgcolor: "white", bordercolor: colours.downtime, align: "left" },
      ...layout,
    },
    { displayModeBar: false, showTips: false, typesetMath: false, doubleClick: false },
  );
}

// Room for the longest name of a lane.
const laneMargin = () => 24 + 7 * Math.max(7, ...plan.lanes.map((lane) => lane.short.length));

// Breaks a list of words into lines of at most `letters` characters, as far as the words allow.
function wrapped(words, letters) {
  const lines = [];
  for (const word of words) {
    if (lines.length && lines.at(-1).length + word.length < letters) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}
