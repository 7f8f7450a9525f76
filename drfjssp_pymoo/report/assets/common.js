// The data of chart_data.py, and what all charts share. The scripts are joined into one.
"use strict";

const byId = (id) => document.getElementById(id);
const { colours, clock, jobs, lanes, operations, search } = JSON.parse(byId("data").textContent);
const view = { range: [0, clock.end], job: null, printing: false };

const PAPER_WIDTH = 700;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

// Plotly reads tags in every text, so each label passes through here.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const amount = (time) => `${Number(time.toFixed(3))} ${clock.unit}`.trim();

function dayAndTime(time) {
  // Clock times are taken as UTC, so that the reader's time zone changes nothing.
  const origin = clock.start ? Date.parse(`${clock.start}Z`) : 0;
  const date = new Date(Math.round(origin / 60000 + (time / clock.hour) * 60) * 60000);
  const [day, rest] = date.toISOString().split("T");
  const days = Math.floor(date / 86400000);
  const name = clock.start
    ? `${WEEKDAYS[(date.getUTCDay() + 6) % 7]} ${day}`
    : `${WEEKDAYS[((days % 7) + 7) % 7]}, day ${days + 1}`;
  return [name, rest.slice(0, 5)];
}

const moment = (time) =>
  clock.hasWeekdays ? dayAndTime(time).join(clock.start ? " " : ", ") : amount(time);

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
const laneMargin = () => 24 + 7 * Math.max(7, ...lanes.map((lane) => lane.short.length));
