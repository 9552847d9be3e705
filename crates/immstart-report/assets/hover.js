// What the tooltip says at a place on the timeline.

/** How many pixels away a mark may be and still count as pointed at. */
const REACH = 4;

function withUnit(value, ladder, digits) {
  if (!ladder) return number(value, digits);
  const [size, symbol] = unitFor(value, ladder);
  return `${number(value / size, digits)} ${symbol}`;
}

const duration = (seconds) => withUnit(seconds, frame.seconds, 4);

const UNIT = frame.unit;
const named = (noun, first, last) => (first === last ? `${noun} ${first}` : `${noun}s ${first} to ${last}`);
const jobName = (bar) => `Job ${bar.id}${bar.class === undefined ? "" : `\nclass ${bar.class}`}`;

/** Where a bar is, and how wide its job is if that is more than this part shows. */
function placeName(bar) {
  const { edges } = bar;
  const among = bar.load < edges[1] + 1 - edges[0] && edges[0] < edges[1] ? "among " : "";
  const pool = poolOf(bar);
  const hostOf = (slot) => pool.first_machine + Math.floor((slot - pool.first) / pool.slots);
  const hosts = (UNIT === "slot" ? `, on ${named("machine", ...edges.map(hostOf))}` : "") + (frame.pools.length > 1 ? `, in ${pool.name}` : "");
  const width = bar.width > 1 ? `\nholds ${number(bar.width)} ${UNIT}s${bar.load < bar.width ? `, ${number(bar.load)} of them here` : ""}` : "";
  return `${among}${named(UNIT, ...edges)}${hosts}${width}`;
}

/** The item whose stretch of time is nearest to `x`, if one is within reach. */
function nearest(chart, x, items, stretchOf) {
  let [best, least] = [undefined, REACH];
  for (const item of items) {
    const [start, end] = stretchOf(item);
    const distance = Math.max(0, xOf(chart, start) - x, x - xOf(chart, end));
    if (distance < least) [best, least] = [item, distance];
  }
  return best;
}

const nearestBar = (chart, x, bars) => nearest(chart, x, bars, (bar) => [bar.start, bar.end]);

/** The job or off period at a place on the schedule. */
function barAt(chart, x, y) {
  if (y < frame.strip) return undefined;
  const machine = view.firstMachine + Math.floor((y - frame.strip) / rowHeight(chart));
  const isOnMachine = (bar) => bar.machine <= machine && machine < bar.machine + bar.height;
  return nearestBar(chart, x, runs.filter(isOnMachine)) ?? nearestBar(chart, x, offPeriods.filter(isOnMachine));
}

function boxOf(bar) {
  const [first, last] = rowsOf(bar);
  const [top, bottom] = rowEdges(gantt, first, last - first);
  const [left, right] = [bar.start, bar.end].map((time) => clamp(xOf(gantt, time), 0, gantt.width));
  return { x: left, y: top, width: Math.max(right - left, 1), height: bottom - top };
}

/** Draws round `bar` and the other parts of its job, and round nothing else. */
function outline(bar) {
  timeline.querySelectorAll(".selected").forEach((mark) => mark.remove());
  if (!bar) return;
  const isPart = (other) => other.id === bar.id && other.start === bar.start && isInView(other);
  for (const part of bar.width > bar.load ? runs.filter(isPart) : [bar]) {
    add(gantt.part("marks"), "rect", { class: "selected", ...boxOf(part) });
  }
}

function describeGantt(chart, x, y) {
  if (y < frame.strip) {
    const bar = nearestBar(chart, x, rejections);
    if (bar?.id === null) return `${number(bar.count)} jobs rejected\nfrom ${instant(bar.start)}, over ${duration(bar.length)}`;
    return bar && `${jobName(bar)}\nrejected at ${instant(bar.start)}\nwork ${duration(bar.work)}`;
  }
  const bar = barAt(chart, x, y);
  return bar && describeBar(bar);
}

function describeBar(bar) {
  const where = placeName(bar);
  const when = `from ${instant(bar.start)}, for ${duration(bar.length)}`;
  if (!bar.speed) return `Off${bar.count > 1 ? ` ${number(bar.count)} times` : ""}\n${where}\n${when}`;
  // The page holds three digits of it, so any more are only zeros.
  const amount = withUnit(bar.energy, frame.joules, 3);
  const energy = `energy ${amount.includes(",") ? "about " : ""}${amount}`;
  const release = clock.start === null && !frame.origin ? "" : `\nrelease ${number(frame.origin + bar.start, frame.origin ? 15 : 10)} s in the trace`;
  return bar.id === null
    ? `${number(bar.count)} jobs\n${where}\n${when}\nmean speed ${number(bar.speed)}\n${energy}`
    : `${jobName(bar)}\n${where}\n${when}\nspeed ${number(bar.speed)}, work ${duration(bar.work)}\n${energy}${release}`;
}

/** The time at `x`, with no more digits than a pixel can tell. */
function roundTime(chart, x) {
  const pixel = (view.to - view.from) / chart.width;
  const grain = (clock.start !== null && [3600, 60].find((step) => step <= pixel)) || 10 ** Math.floor(Math.log10(pixel));
  return Math.max(0, Math.round((clock.start + timeAt(chart, x)) / grain) * grain - clock.start);
}

const columnAt = (chart, x) => clamp(Math.floor(x / frame.cell_width), 0, chart.width / frame.cell_width - 1);
const signalAt = (chart, x) => `${chart.name}: ${number(chart.signal.means[columnAt(chart, x)], 3)} ${chart.signal.unit}`;
const describeSignal = (chart, x) => `Around ${instant(roundTime(chart, x))}\n${signalAt(chart, x)}`;

function describeLoad(chart, x, name, ladder) {
  const column = columnAt(chart, x);
  const [mean, peak] = [chart.series.means, chart.series.peaks].map((values) => withUnit(values[column], ladder, 3));
  const on = chart.on ? `\n${UNIT}s on: ${number(chart.on[column], 3)}` : "";
  const signals = chart.name === "power" ? charts.filter((other) => other.signal).map((other) => `\n${signalAt(other, x)}`) : [];
  return `Around ${instant(roundTime(chart, x))}\n${name}: ${mean === peak || isGrouped ? mean : `mean ${mean}, peak ${peak}`}${on}${signals.join("")}`;
}

function describePrice(chart, x) {
  // Prices come highest first, and the highest within reach is the one that shows.
  const near = frame.prices.find(([time]) => Math.abs(xOf(chart, time) - x) < REACH);
  return near && `Price ${number(near[1])}\nat ${instant(near[0])}`;
}

const describers = {
  gantt: describeGantt,
  machines: (chart, x) => describeLoad(chart, x, `busy ${UNIT}s`),
  power: (chart, x) => describeLoad(chart, x, "power", frame.watts),
  tariff: describeSignal,
  carbon: describeSignal,
  prices: describePrice,
};
