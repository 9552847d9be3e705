// Mouse, touch and buttons on the timeline.

/** A drag shorter than this many pixels is a click. */
const LEAST_DRAG = 6;

/** Zooming in shows no fewer machines than this, unless a box is drawn round them. */
const FEWEST_ROWS = 24;

/** A row of fewer pixels is hard to point at. */
const THIN_ROW = 6;

/** A drag that rises by fewer pixels than this, or by under a fifth of its width, was meant to be level. */
const LEAST_RISE = 32;

let isDrawPending = false;

/** The time and machine of the burst or job that was last chosen. The keys and buttons zoom towards it. */
let anchor = null;

function show(changes) {
  const wanted = { ...view, ...changes };
  const length = clamp(wanted.to - wanted.from, 1e-10 * frame.span, frame.span);
  const from = clamp(wanted.from, 0, frame.span - length);
  const machines = clamp(Math.round(wanted.machines / band) * band, band, frame.machines);
  const firstMachine = Math.floor(clamp(wanted.firstMachine + 0.5, 0, frame.machines - machines) / band) * band;
  view = { from, to: from + length, firstMachine, machines };
  if (isDrawPending) return;
  isDrawPending = true;
  requestAnimationFrame(() => {
    isDrawPending = false;
    draw();
  });
}

/**
 * Shows `factor` times as many machines around `pivot`, if it is the machines that keep jobs from being drawn one by
 * one: on a large fleet, thousands run at any instant. Once begun, it goes on until a job can be pointed at. Without a
 * pivot it keeps to where jobs are.
 */
function narrowMachines(factor, pivot) {
  const bars = barsInView();
  const middle = (view.from + view.to) / 2;
  const atOnce = bars.filter((bar) => bar.start <= middle && bar.end >= middle);
  const isThin = view.machines < frame.machines && band * rowHeight(gantt) < THIN_ROW;
  if (!(isCrowded(bars) || isThin) || bars.length > Math.max(frame.most_bars, 4 * atOnce.length)) return;
  pivot ??= (atOnce.length ? atOnce : bars).map((bar) => bar.machine).sort((a, b) => a - b).at((atOnce.length || bars.length) / 2);
  const machines = Math.max(FEWEST_ROWS * band, view.machines * factor);
  const share = clamp(((pivot ?? view.firstMachine) - view.firstMachine) / view.machines, 0, 1);
  show({ firstMachine: view.firstMachine + share * (view.machines - machines), machines });
}

/** Shows `factor` times as much time. Zooming out brings machines back too. */
function zoom(factor, pivot, machine) {
  const machines = Math.ceil(view.machines * Math.max(1, factor));
  const firstMachine = view.firstMachine - (machines - view.machines) / 2;
  show({ from: pivot + (view.from - pivot) * factor, to: pivot + (view.to - pivot) * factor, firstMachine, machines });
  if (factor < 1) narrowMachines(factor, machine);
}

function zoomAtAnchor(factor) {
  if (anchor && isShown(anchor.time)) zoom(factor, anchor.time, anchor.machine);
  else zoom(factor, (view.from + view.to) / 2);
}

function showAll() {
  anchor = null;
  show(wholeView);
}

/** Shows a burst, and on a large fleet the machines around its fastest job. */
function showBurst({ time, machine }, from, to) {
  anchor = { time, machine };
  show({ ...wholeView, from, to });
  while (isCrowded(barsInView()) && view.machines > FEWEST_ROWS * band) {
    const machines = Math.max(FEWEST_ROWS * band, view.machines / 4);
    show({ firstMachine: machine - machines / 2, machines });
  }
}

/** The machine at height `y` of a chart, if it has machines. */
const machineAt = (chart, y) => (chart === gantt ? view.firstMachine + (y - frame.strip) / rowHeight(chart) : undefined);

function move(share) {
  const shift = share * (view.to - view.from);
  show({ from: view.from + shift, to: view.to + shift });
}

function placeOf(chart, event) {
  const box = chart.plot.getBoundingClientRect();
  return { x: clamp(event.clientX - box.left, 0, chart.width), y: clamp(event.clientY - box.top, 0, chart.height - 0.01) };
}

/** The box that a drag selects. It picks machines too if they are many and the drag is not level. */
function selection(chart, start, end) {
  const isLevel = Math.abs(end.y - start.y) < Math.max(LEAST_RISE, Math.abs(end.x - start.x) / 5);
  const picksMachines = chart === gantt && view.machines > FEWEST_ROWS && !isLevel;
  const [top, bottom] = picksMachines ? [Math.min(start.y, end.y), Math.max(start.y, end.y)] : [0, chart.height];
  return { x: Math.min(start.x, end.x), width: Math.abs(end.x - start.x), y: top, height: bottom - top, picksMachines };
}

function zoomTo(chart, { x, width, y, height, picksMachines }, pointer) {
  const rows = { firstMachine: machineAt(chart, y), machines: height / rowHeight(chart) };
  show({ from: timeAt(chart, x), to: timeAt(chart, x + width), ...(picksMachines ? rows : {}) });
  if (!picksMachines) narrowMachines(width / chart.width, machineAt(chart, pointer.y));
}

/** Moves one of two `fingers` to `place`, and zooms about the other as they part or close. */
function pinch(chart, fingers, moved, place) {
  const [, still] = [...fingers].find(([finger]) => finger !== moved);
  const distance = ({ x, y }) => Math.max(LEAST_DRAG, Math.hypot(x - still.x, y - still.y));
  zoom(distance(fingers.get(moved) ?? place) / distance(place), timeAt(chart, still.x), machineAt(chart, still.y));
  fingers.set(moved, place);
}

function anchorAt(bar) {
  anchor = { time: (Math.max(bar.start, view.from) + Math.min(bar.end, view.to)) / 2, machine: bar.machine };
}

function listenTo(chart) {
  let drag = null;
  /** Where each finger is that touches the chart. */
  const fingers = new Map();
  const on = (type, listener) => chart.plot.addEventListener(type, (event) => listener(event, placeOf(chart, event)), { passive: false });
  const describe = (event, { x, y }) => {
    if (chart === gantt) outline(barAt(chart, x, y));
    showTip(describers[chart.name](chart, x, y), event);
  };
  const endDrag = () => {
    drag?.box.remove();
    drag = null;
  };
  on("pointerdown", (event, place) => {
    if (event.button !== 0) return;
    endDrag();
    if (event.pointerType === "touch") fingers.set(event.pointerId, place);
    if (fingers.size > 1) return showTip();
    drag = { start: place, view, moves: event.shiftKey, box: add(chart.plot, "rect", { class: "selection" }) };
    chart.plot.setPointerCapture(event.pointerId);
    describe(event, place);
  });
  on("pointermove", (event, place) => {
    if (fingers.size > 1) return pinch(chart, fingers, event.pointerId, place);
    if (fingers.has(event.pointerId)) fingers.set(event.pointerId, place);
    if (!drag) return describe(event, place);
    // A finger never holds quite still.
    drag.hasBegun ||= Math.hypot(place.x - drag.start.x, place.y - drag.start.y) >= LEAST_DRAG;
    if (!drag.hasBegun) return;
    showTip();
    if (drag.moves) {
      const shift = timeAt(chart, drag.start.x) - timeAt(chart, place.x);
      const rows = chart.name === "gantt" ? (drag.start.y - place.y) / rowHeight(chart) : 0;
      return show({ from: drag.view.from + shift, to: drag.view.to + shift, firstMachine: drag.view.firstMachine + rows });
    }
    const box = selection(chart, drag.start, place);
    for (const name of ["x", "y", "width", "height"]) drag.box.setAttribute(name, box[name]);
  });
  on("pointerup", (_, place) => {
    const tapped = drag && !drag.hasBegun && chart === gantt && barAt(chart, place.x, place.y);
    if (tapped) anchorAt(tapped);
    if (drag && !drag.moves && Math.abs(place.x - drag.start.x) >= LEAST_DRAG) zoomTo(chart, selection(chart, drag.start, place), place);
    endDrag();
  });
  on("pointercancel", endDrag);
  for (const type of ["pointerup", "pointercancel"]) on(type, (event) => fingers.delete(event.pointerId));
  on("pointerleave", (event) => event.pointerType !== "touch" && outline());
  on("dblclick", showAll);
  // A plain wheel scrolls the page. Browsers send a pinch as a wheel with Ctrl.
  on("wheel", (event, { x, y }) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(2 ** clamp(event.deltaY / 150, -1, 1), timeAt(chart, x), machineAt(chart, y));
  });
}

const actions = {
  in: () => zoomAtAnchor(1 / 2),
  out: () => zoomAtAnchor(2),
  earlier: () => move(-1 / 3),
  later: () => move(1 / 3),
  reset: showAll,
};

timeline.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  const { action, from, to } = button?.dataset ?? {};
  if (action) actions[action]();
  if (from) {
    showBurst(frame.bursts[button.textContent - 1], Number(from), Number(to));
    timeline.scrollIntoView();
    // The button is in a table, which would take the keys.
    gantt.plot.focus({ preventScroll: true });
  }
});

charts.forEach(listenTo);
timeline.querySelector(".tools").hidden = false;
timeline.classList.add("live");
new ResizeObserver(() => show({})).observe(charts[0].plot);
// Printing lays the page out afresh, and waits for no frame.
matchMedia("print").addEventListener("change", draw);
