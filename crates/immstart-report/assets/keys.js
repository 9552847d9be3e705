// The timeline by keyboard.

/** The position among `runs` of the job whose details are shown. */
let selected = -1;

/** Shows the details of the next job in view by release, or with a `step` of -1 the one before. */
function select(chart, step) {
  const isJobInView = (bar, at) => isInView(bar) && (!runs[selected] || !isInView(runs[selected]) || step * (at - selected) > 0);
  const next = step > 0 ? runs.findIndex(isJobInView) : runs.findLastIndex(isJobInView);
  if (next < 0) return;
  const bar = runs[(selected = next)];
  const [first, last] = rowsOf(bar);
  const [top, bottom] = rowEdges(chart, first, last - first);
  const [left, right] = [bar.start, bar.end].map((time) => clamp(xOf(chart, time), 0, chart.width));
  chart.plot.querySelector(".selected")?.remove();
  add(chart.part("marks"), "rect", { class: "selected", x: left, y: top, width: Math.max(right - left, 1), height: bottom - top });
  const box = chart.plot.getBoundingClientRect();
  showTip(describeBar(bar), { clientX: box.left + left, clientY: box.top + bottom });
}

const KEYS = { "+": "in", "=": "in", "-": "out", ArrowLeft: "earlier", ArrowRight: "later", 0: "reset" };

document.addEventListener("keydown", (event) => {
  const { top, bottom } = timeline.getBoundingClientRect();
  // The browser zooms with Ctrl, and a table scrolls with the arrows.
  const isTaken = event.ctrlKey || event.metaKey || event.altKey || event.target.closest?.(".table");
  if (isTaken || bottom < 0 || top > innerHeight) return;
  if (event.key === "Tab") showTip();
  const step = event.target === gantt.plot && { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) select(gantt, step);
  else if (KEYS[event.key] || event.key === "Escape") {
    showTip();
    actions[KEYS[event.key]]?.();
  } else return;
  event.preventDefault();
});

gantt.plot.setAttribute("tabindex", "0");
gantt.plot.setAttribute("aria-describedby", "tip");
tip.setAttribute("aria-live", "polite");
