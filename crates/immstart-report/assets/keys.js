// The timeline by keyboard.

/** The arrows stop at this many places across a chart of load. */
const STOPS = 24;

const barsByStart = runs.concat(offPeriods).sort((a, b) => a.start - b.start);

/** The position among `barsByStart` of the one whose details are shown, and the stop on the other charts. */
let [selected, stop] = [-1, -1];

function showTipAt(chart, text, x, y) {
  const box = chart.plot.getBoundingClientRect();
  showTip(text, { clientX: box.left + x, clientY: box.top + y });
}

/** Shows the details of the next job or off period in view, or with a `step` of -1 the one before. */
function selectBar(chart, step) {
  const current = barsByStart[selected];
  const follows = (bar, at) => isInView(bar) && (!current || !isInView(current) || step * (at - selected) > 0);
  const next = step > 0 ? barsByStart.findIndex(follows) : barsByStart.findLastIndex(follows);
  if (next < 0) return;
  const bar = barsByStart[(selected = next)];
  const { x, y, height } = boxOf(bar);
  anchorAt(bar);
  outline(bar);
  showTipAt(chart, describeBar(bar), x, y + height);
}

function selectTime(chart, step) {
  stop = clamp(stop + step, 0, STOPS - 1);
  const x = ((stop + 0.5) / STOPS) * chart.width;
  anchor = { time: timeAt(chart, x) };
  outline();
  add(chart.part("marks"), "rect", { class: "selected", x, width: 1, height: chart.height });
  showTipAt(chart, describers[chart.name](chart, x, 0), x, chart.height);
}

// The table of bursts says what the chart of prices does.
const focusable = charts.filter((chart) => chart.name !== "prices");

const KEYS = { "+": "in", "=": "in", "-": "out", ArrowLeft: "earlier", ArrowRight: "later", 0: "reset" };

document.addEventListener("keydown", (event) => {
  const { top, bottom } = timeline.getBoundingClientRect();
  // The browser zooms with Ctrl, and a table scrolls with the arrows.
  const isTaken = event.ctrlKey || event.metaKey || event.altKey || event.target.closest?.(".table");
  if (isTaken || bottom < 0 || top > innerHeight) return;
  if (event.key === "Tab") showTip();
  const chart = focusable.find(({ plot }) => plot === event.target);
  const step = chart && { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) (chart === gantt ? selectBar : selectTime)(chart, step);
  else if (KEYS[event.key] || event.key === "Escape") {
    showTip();
    actions[KEYS[event.key]]?.();
  } else return;
  event.preventDefault();
});

for (const { plot } of focusable) {
  plot.setAttribute("tabindex", "0");
  plot.setAttribute("aria-describedby", "tip");
}
tip.setAttribute("aria-live", "polite");
