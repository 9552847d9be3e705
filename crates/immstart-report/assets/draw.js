// Redraws the timeline's charts for one view, as src/timeline/ draws them for the whole trace.

const timeline = document.getElementById("timeline");
const wholeView = { from: 0, to: frame.span, firstMachine: 0, machines: frame.machines };
let view = wholeView;

const charts = [...timeline.querySelectorAll(".chart")].map((figure) => {
  const plot = figure.querySelector(".plot");
  const part = (name) => figure.querySelector(`.${name}`);
  const overview = part("shapes").cloneNode(true);
  return { name: figure.dataset.chart, plot, part, overview, height: plot.height.baseVal.value, width: 1 };
});

const [gantt] = charts;

function add(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const xOf = (chart, time) => ((time - view.from) / (view.to - view.from)) * chart.width;
const timeAt = (chart, x) => view.from + (x / chart.width) * (view.to - view.from);
const rowHeight = (chart) => (chart.height - frame.strip) / view.machines;
const shadeOf = (speed) => frame.shades.findLast(([from]) => speed >= from)?.[1] ?? 0;
const unitFor = (value, ladder) => ladder.findLast(([from]) => Math.abs(value) >= from)[1];
const rectangle = (left, right, top, bottom) => `M${left} ${top}H${right}V${bottom}H${left}z`;

function yOf(chart, value) {
  const axis = frame.axes[chart.name];
  const warp = axis.is_log ? Math.log : Number;
  const share = (warp(value) - warp(axis.from)) / (warp(axis.to) - warp(axis.from));
  return chart.height * (1 - clamp(share || 0, 0, 1));
}

function number(value, digits = 4) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e13)) return value.toExponential(Math.min(digits, 4) - 1);
  const whole = Math.floor(Math.log10(size)) + 1;
  return value.toLocaleString("en", { maximumSignificantDigits: Math.max(digits, whole) });
}

/** The least of 1, 2 and 5 times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

function multiples(step, low, high) {
  const [first, last] = [Math.ceil(low / step), Math.floor(high / step)];
  return Array.from({ length: last - first + 1 }, (_, nth) => (first + nth) * step + 0);
}

/** The round numbers between `low` and `high`, at most about `count`. */
const roundValues = (low, high, count, leastStep = 0) => multiples(roundStep(Math.max((high - low) / count, leastStep)), low, high);

function drawTimeAxis(chart) {
  const hasRoom = ({ ticks }) =>
    ticks.slice(1).every(([time, label], before) => {
      const [earlier, other] = ticks[before];
      return Math.min(xOf(chart, time), rightmost(label)) - xOf(chart, earlier) >= 3.5 * (label.length + other.length) + 4;
    });
  // A date at the right edge would stick out of a phone.
  const rightmost = (label) => chart.width + 14 - 3.5 * label.length;
  // A narrow chart gets as many labels as fit.
  const axes = [8, 6, 5, 4, 3].map((count) => timeAxis(view.from, view.to, Math.max(count, chart.width / 90)));
  const { title, ticks } = axes.find(hasRoom) ?? axes.at(-1);
  for (const [time, label] of ticks) {
    const x = xOf(chart, time);
    add(chart.part("x-ticks"), "line", { class: "rule", x1: x, x2: x, y2: 4 });
    add(chart.part("x-ticks"), "text", { class: "middle", x: Math.min(x, rightmost(label)), y: 18 }, label);
  }
  chart.part("x-title").textContent = title;
}

/** Calls `take` with each of `columns` columns that a stretch of time overlaps, and the overlap in columns. */
function spread(start, end, columns, take) {
  const scale = columns / (view.to - view.from);
  const [from, to] = [Math.max(0, (start - view.from) * scale), Math.min(columns, (end - view.from) * scale)];
  for (let column = Math.floor(from); column < to && from < to; column++) {
    take(column, Math.min(to, column + 1) - Math.max(from, column));
  }
}

const isInTime = (bar) => bar.end >= view.from && bar.start <= view.to;
const isInView = (bar) =>
  isInTime(bar) && bar.machine + bar.height > view.firstMachine && bar.machine < view.firstMachine + view.machines;
/** The view's rows that a bar is drawn across: the first, and the one after the last. */
const rowsOf = (bar) => [bar.machine, bar.machine + bar.height].map((edge) => clamp(edge - view.firstMachine, 0, view.machines));
const quarters = (share) => `filled${clamp(Math.round(4 * share), 1, 4)}`;

/** The top and bottom of `count` rows, from the view's row `first`. */
function rowEdges(chart, first, count) {
  const height = rowHeight(chart);
  const inset = height >= 6 ? 0.1 * height : 0;
  return [frame.strip + first * height + inset, frame.strip + (first + count) * height - inset];
}

function drawBars(chart, bars, paint) {
  for (const bar of bars) {
    const [left, right] = [bar.start, bar.end].map((time) => clamp(xOf(chart, time), -2, chart.width + 2));
    const width = Math.max(right - left - 1, 0.75 * (right - left), 1);
    const [first, last] = rowsOf(bar);
    let [top, bottom] = rowEdges(chart, first, last - first);
    // Blocks that touch must not read as one, and the thinnest must still show.
    const inset = bar.height > 1 && bottom - top >= 4 ? 0.3 : 0;
    [top, bottom] = [top + inset, Math.max(bottom - inset, top + 0.5)];
    const shade = shadeOf(bar.speed);
    paint(`${bar.speed ? `speed${shade}` : "off"} ${quarters(bar.load / bar.height)}`, rectangle(left, left + width, top, bottom));
    if (bar.id !== null && bottom - top >= 12 && width >= 7 * bar.id.length + 8) {
      const place = { x: Math.max(left, 0) + 4, y: (top + bottom) / 2 + 4 };
      add(chart.part("marks"), "text", { class: shade < frame.first_light ? "on-dark" : "on-light", ...place }, bar.id);
    }
  }
}

function drawCells(chart, bars, paint) {
  const columns = Math.ceil(chart.width / frame.cell_width);
  const perRow = band * Math.ceil(view.machines / band / frame.most_rows);
  const rows = Math.ceil(view.machines / perRow);
  const [busy, work, off] = [0, 0, 0].map(() => new Float64Array(rows * columns));
  for (const bar of bars) {
    const [top, bottom] = rowsOf(bar);
    for (let row = Math.floor(top / perRow); row * perRow < bottom; row++) {
      const load = (bar.load * (Math.min(bottom, (row + 1) * perRow) - Math.max(top, row * perRow))) / bar.height;
      spread(bar.start, bar.end, columns, (column, time) => {
        (bar.speed ? busy : off)[row * columns + column] += time * load;
        work[row * columns + column] += time * load * bar.speed;
      });
    }
  }
  for (const times of [off, busy]) {
    for (let row = 0; row < rows; row++) {
      const machines = Math.min(perRow, view.machines - row * perRow);
      const styleOf = (cell) =>
        times[cell] > 0 &&
        `cells ${times === off ? "off" : `speed${shadeOf(work[cell] / busy[cell])}`} ${quarters(times[cell] / machines)}`;
      const edges = rowEdges(chart, row * perRow, machines);
      let [style, since] = [false, 0];
      for (let column = 0; column <= columns; column++) {
        const next = column < columns && styleOf(row * columns + column);
        if (next === style) continue;
        if (style) paint(style, rectangle(since * frame.cell_width, column * frame.cell_width, ...edges));
        [style, since] = [next, column];
      }
    }
  }
}

function drawRejections(chart, paint) {
  const counts = new Float64Array(chart.width / frame.cell_width);
  const columnOf = (time) => clamp(Math.floor(xOf(chart, time) / frame.cell_width), 0, counts.length - 1);
  for (const bar of rejections.filter(isInTime)) {
    const [first, last] = [bar.start, bar.end].map(columnOf);
    for (let column = first; column <= last; column++) counts[column] += bar.count / (last + 1 - first);
  }
  const most = Math.max(...counts);
  counts.forEach((count, column) => {
    const mark = rectangle(column * frame.cell_width, (column + 1) * frame.cell_width, 3, frame.strip - 4);
    if (count > 0) paint(`cells rejected filled${Math.ceil((4 * count) / most)}`, mark);
  });
}

const barsInView = () => offPeriods.filter(isInView).concat(runs.filter(isInView));
const isCrowded = (bars) => bars.length > frame.most_bars || view.machines / band > (frame.most_bar_rows ?? Infinity);

/** Each pool's name at its first row in view, under a line. */
function drawPools(chart, paint) {
  for (const { name, first, units } of frame.pools) {
    const [from, to] = rowsOf({ machine: first, height: units });
    if (from === to) continue;
    const y = frame.strip + from * rowHeight(chart);
    paint("line thin ink", `M0 ${y}H${chart.width}`);
    add(chart.part("marks"), "text", { class: "note end pool", x: chart.width - 4, y: y + 13 }, name);
  }
}

function drawGantt(chart, paint) {
  const bars = barsInView();
  if (frame.switches_off && frame.counted[1] < view.to) {
    paint("uncounted", rectangle(Math.max(0, xOf(chart, frame.counted[1])), chart.width, frame.strip, chart.height));
  }
  (isCrowded(bars) ? drawCells : drawBars)(chart, bars, paint);
  drawRejections(chart, paint);
  if (frame.pools.length > 1) drawPools(chart, paint);

  const ticks = chart.part("y-ticks");
  ticks.replaceChildren();
  const last = view.firstMachine + view.machines - 1;
  for (const machine of roundValues(view.firstMachine, last, chart.height / 18, 1)) {
    const y = frame.strip + (machine - view.firstMachine + 0.5) * rowHeight(chart);
    add(ticks, "text", { class: "end", x: -7, y: y + 4 }, number(machine));
  }
}

/** The mean and the peak in each column of `values`, each of which holds from its time until the next. */
function series(chart, values, times = states.times) {
  const columns = Math.ceil(chart.width / frame.cell_width);
  const [means, peaks] = [0, 0].map(() => new Float64Array(columns));
  times.forEach((time, at) => {
    spread(time, times[at + 1] ?? Infinity, columns, (column, overlap) => {
      means[column] += overlap * values[at];
      peaks[column] = Math.max(peaks[column], values[at]);
    });
  });
  return { means, peaks };
}

function steps(chart, values) {
  return Array.from(values, (value, column) => `V${yOf(chart, value).toFixed(1)}H${(column + 1) * frame.cell_width}`).join("");
}

function drawLoad(chart, paint, values, colour, times) {
  chart.series = series(chart, values, times);
  const area = (heights) => `M0 ${chart.height}${steps(chart, heights)}V${chart.height}z`;
  paint(`area ${colour} faint`, area(chart.series.peaks));
  paint(`area ${colour}`, area(chart.series.means));
}

function drawMachines(chart, paint) {
  drawLoad(chart, paint, states.busy, "blue");
  if (frame.switches_off) {
    chart.on = series(chart, states.on).means;
    paint("line thin orange", `M0 ${yOf(chart, chart.on[0])}${steps(chart, chart.on)}`);
  }
  if (frame.fleet <= frame.axes.machines.to) paint("line dashed grey", `M0 ${yOf(chart, frame.fleet)}H${chart.width}`);
}

function drawPower(chart, paint) {
  drawLoad(chart, paint, frame.power?.values ?? states.power, "green", frame.power?.times);
  if (frame.cap !== null) paint("line dashed red", `M0 ${yOf(chart, frame.cap)}H${chart.width}`);
}

function drawSignal(chart, paint) {
  const { class: style, unit, times, values } = frame.signals.find(({ name }) => name === chart.name);
  const { means } = series(chart, values, times);
  chart.signal = { unit, means };
  paint(style, `M0 ${yOf(chart, means[0])}${steps(chart, means)}`);
}

const isShown = (time) => time >= view.from && time <= view.to;

function drawPrices(chart, paint) {
  for (const [time, price] of frame.prices.filter(([time]) => isShown(time))) {
    paint("line thin red", `M${xOf(chart, time).toFixed(1)} ${Math.min(yOf(chart, price), chart.height - 1)}V${chart.height}`);
  }
}

/** Numbers each burst over its price and over the schedule. Once it is wide enough, lines bound it on every chart. */
function drawBursts(chart, paint) {
  const labels = [];
  for (const [nth, burst] of frame.bursts.entries()) {
    const x = xOf(chart, burst.time);
    if (!isShown(burst.time)) continue;
    if (view.to - view.from < frame.span) {
      paint("line dashed ink", `M${x} 0V${chart.height}`);
      if (isShown(burst.start) && x - xOf(chart, burst.start) > 9) paint("line dashed grey", `M${xOf(chart, burst.start)} 0V${chart.height}`);
    }
    const label = labels.find((other) => Math.abs(other.x - x) < 9 * other.numbers.length);
    if (label) label.numbers.push(nth + 1);
    else labels.push({ x, y: chart === gantt ? -2 : yOf(chart, burst.price) - 4, numbers: [nth + 1] });
  }
  for (const { x, y, numbers } of chart === gantt || chart.name === "prices" ? labels : []) {
    add(chart.part("marks"), "text", { class: "note middle burst", x, y }, numbers.join());
  }
}

const painters = {
  gantt: drawGantt,
  machines: drawMachines,
  power: drawPower,
  tariff: drawSignal,
  carbon: drawSignal,
  prices: drawPrices,
};

function draw() {
  for (const chart of charts) {
    // A whole number of cells, which the plot then stretches by less than one.
    chart.width = Math.max(1, Math.floor(chart.plot.clientWidth / frame.cell_width)) * frame.cell_width;
    const shapes = chart.part("shapes");
    shapes.setAttribute("viewBox", `0 0 ${chart.width} ${chart.height}`);
    for (const name of ["shapes", "marks", "x-ticks"]) chart.part(name).replaceChildren();

    const paths = new Map();
    const paint = (style, path) => paths.set(style, (paths.get(style) ?? "") + path);
    painters[chart.name](chart, paint);
    drawBursts(chart, paint);
    for (const [style, d] of paths) add(shapes, "path", { class: style, d });
    // Grouping smooths the peaks, which the overview has from every job.
    if (isGrouped && chart.series && view.to - view.from === frame.span) shapes.replaceWith(chart.overview.cloneNode(true));
    drawTimeAxis(chart);
  }
  timeline.dataset.view = JSON.stringify(view);
}
