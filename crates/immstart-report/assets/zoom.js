// Mouse, touch and buttons on the timeline.

/** A drag shorter than this many pixels is a click. */
const LEAST_DRAG = 6;

let isDrawPending = false;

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

/** Shows `factor` times as much time. Zooming out brings machines back too. */
function zoom(factor, pivot = (view.from + view.to) / 2) {
  const machines = Math.ceil(view.machines * Math.max(1, factor));
  const firstMachine = view.firstMachine - (machines - view.machines) / 2;
  show({ from: pivot + (view.from - pivot) * factor, to: pivot + (view.to - pivot) * factor, firstMachine, machines });
}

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
  const picksMachines = chart.name === "gantt" && view.machines > 24 && Math.abs(end.y - start.y) > 2 * LEAST_DRAG;
  const [top, bottom] = picksMachines ? [Math.min(start.y, end.y), Math.max(start.y, end.y)] : [0, chart.height];
  return { x: Math.min(start.x, end.x), width: Math.abs(end.x - start.x), y: top, height: bottom - top, picksMachines };
}

function zoomTo(chart, { x, width, y, height, picksMachines }) {
  const rows = { firstMachine: view.firstMachine + (y - frame.strip) / rowHeight(chart), machines: height / rowHeight(chart) };
  show({ from: timeAt(chart, x), to: timeAt(chart, x + width), ...(picksMachines ? rows : {}) });
}

function listenTo(chart) {
  let drag = null;
  const on = (type, listener) => chart.plot.addEventListener(type, (event) => listener(event, placeOf(chart, event)), { passive: false });
  const describe = (event, { x, y }) => showTip(describers[chart.name](chart, x, y), event);
  const endDrag = () => {
    drag?.box.remove();
    drag = null;
  };
  on("pointerdown", (event, place) => {
    if (event.button !== 0) return;
    endDrag();
    drag = { start: place, view, moves: event.shiftKey, box: add(chart.plot, "rect", { class: "selection" }) };
    chart.plot.setPointerCapture(event.pointerId);
    describe(event, place);
  });
  on("pointermove", (event, place) => {
    if (!drag) return describe(event, place);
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
    if (drag && !drag.moves && Math.abs(place.x - drag.start.x) >= LEAST_DRAG) zoomTo(chart, selection(chart, drag.start, place));
    endDrag();
  });
  on("pointercancel", endDrag);
  on("dblclick", () => show(wholeView));
  // A plain wheel scrolls the page. Browsers send a pinch as a wheel with Ctrl.
  on("wheel", (event, { x }) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(2 ** clamp(event.deltaY / 150, -1, 1), timeAt(chart, x));
  });
}

const actions = {
  in: () => zoom(1 / 2),
  out: () => zoom(2),
  earlier: () => move(-1 / 3),
  later: () => move(1 / 3),
  reset: () => show(wholeView),
};

timeline.addEventListener("click", (event) => {
  const { action, from, to } = event.target.closest("button")?.dataset ?? {};
  if (action) actions[action]();
  if (from) {
    show({ ...wholeView, from: Number(from), to: Number(to) });
    timeline.scrollIntoView();
  }
});

charts.forEach(listenTo);
timeline.querySelector(".tools").hidden = false;
timeline.classList.add("live");
new ResizeObserver(() => show({})).observe(charts[0].plot);
// Printing lays the page out afresh, and waits for no frame.
matchMedia("print").addEventListener("change", draw);
