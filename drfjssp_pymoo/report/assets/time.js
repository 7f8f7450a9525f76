// Clock times, and the time axis on which nights and weekends can be folded away.

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const TICK_HOURS = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48];
const TIME_PIXELS = 48; // the room for a time of day
const DAY_PIXELS = 108; // and for a date

// A wall time is a time plus what the lab's clocks have been put forward since time 0.
const putForward = (time) => clock.changes.findLast(([since]) => since <= time)?.[1] ?? 0;
const toWall = (time) => time + putForward(time);
const fromWall = (wall) => wall - putForward(wall - putForward(wall));

function dayAndTime(time) {
  // Wall times are taken as UTC, so that the reader's time zone changes nothing.
  const origin = clock.start ? Date.parse(`${clock.start}Z`) : 0;
  const date = new Date(Math.round(origin / 60000 + (toWall(time) / clock.hour) * 60) * 60000);
  const [day, rest] = date.toISOString().split("T");
  const days = Math.floor(date / 86400000);
  const name = clock.start
    ? `${WEEKDAYS[(date.getUTCDay() + 6) % 7]} ${day}`
    : `${WEEKDAYS[((days % 7) + 7) % 7]}, day ${days + 1}`;
  return [name, rest.slice(0, 5)];
}

const moment = (time) =>
  clock.hasWeekdays ? dayAndTime(time).join(clock.start ? " " : ", ") : amount(time);
const period = (start, end) => `${moment(start)} to ${moment(end)}`;

// The times between two at which the clock shows a multiple of `hours`, counted from Monday.
function roundTimes(from, to, hours) {
  const step = hours * clock.hour;
  const first = Math.ceil((toWall(from) + clock.weekOffset) / step) * step - clock.weekOffset;
  const times = [];
  for (let wall = first; wall <= toWall(to); wall += step) times.push(fromWall(wall));
  return times;
}

// Follows the line through the points (xs, ys), which goes on at a slope of 1 past its ends.
function interpolated(x, xs, ys) {
  let [low, high] = [0, xs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle + 1;
    else high = middle;
  }
  if (low === 0) return x;
  const slope = low === xs.length ? 1 : (ys[low] - ys[low - 1]) / (xs[low] - xs[low - 1]);
  return ys[low - 1] + slope * (x - xs[low - 1]);
}

const toAxis = (time) => (view.folded ? interpolated(time, plan.axis.times, plan.axis.places) : time);
const toTime = (place) => (view.folded ? interpolated(place, plan.axis.places, plan.axis.times) : place);

function foldsInView() {
  const [from, to] = view.range.map(toTime);
  return view.folded ? plan.folds.filter(([start, end]) => end >= from && start <= to) : [];
}

// The ticks of an axis `width` pixels wide: where each fold ends, and round times between.
function timeTicks(width) {
  if (!clock.hasWeekdays) return { ticksuffix: clock.unit && ` ${clock.unit}`, exponentformat: "none" };
  const [from, to] = view.range.map(toTime);
  const pixel = (view.range[1] - view.range[0]) / width;
  const apart = (earlier, later) => (toAxis(later) - toAxis(earlier)) / pixel;
  const least = (TIME_PIXELS * pixel) / clock.hour;
  const hours = TICK_HOURS.find((step) => step >= least) ?? 168 * Math.ceil(least / 168);
  const folds = foldsInView();
  const mornings = folds.map(([, end]) => end).filter((end) => end < to && end < plan.end);
  const isClear = (time) =>
    folds.every(([start, end]) => apart(time, end) >= TIME_PIXELS ? time <= start : apart(end, time) >= TIME_PIXELS);
  const times = [...mornings, ...roundTimes(from, to, hours).filter(isClear)].sort((a, b) => a - b);

  // A day is named at its first tick. A day with no room for its name gets no tick.
  const ticks = { tickvals: [], ticktext: [] };
  let named = null;
  for (const time of times) {
    const [day, timeOfDay] = dayAndTime(time);
    const isNewDay = day !== named?.day;
    if (isNewDay && named && apart(named.time, time) < DAY_PIXELS) continue;
    if (isNewDay) named = { day, time };
    ticks.tickvals.push(toAxis(time));
    ticks.ticktext.push(`${isNewDay ? day : " "}<br>${timeOfDay}`);
  }
  return ticks;
}
