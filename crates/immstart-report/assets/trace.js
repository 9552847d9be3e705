// Unpacks the jobs that src/timeline/packed.rs wrote, and works out the fleet's state over time.

async function inflate(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** The bars of one list. A bar with an id is one job; `load` is the mean number of machines that it takes up. */
function unpack({ tick, steps, machines, sizes, rates, names }, haveLength) {
  let ticks = 0;
  let number = 0;
  return steps.map((step, at) => {
    const [name, size, [speed, power]] = [names[at], sizes[at], rates[at] ?? [0, 0]];
    const isJob = !Array.isArray(name);
    const start = (ticks += step) * tick;
    const length = isJob ? (haveLength ? size / speed : 0) : size;
    const id = isJob ? String(typeof name === "number" ? (number += name) : name) : null;
    const [count, load] = isJob ? [1, 1] : name;
    return { machine: machines[at], start, end: start + length, length, id, count, load, speed, power, work: size };
  });
}

/** Lengths are rounded, which must not make a bar overlap the next on its machine. */
function trimOverlaps(bars) {
  const last = new Map();
  for (const bar of bars) {
    const before = last.get(bar.machine);
    if (before?.end > bar.start) before.end = bar.start;
    last.set(bar.machine, bar);
  }
}

/** A running sum that leaves no residue when a huge term is taken out again. */
class Sum {
  high = 0;
  low = 0;
  add(term) {
    const high = this.high + term;
    const taken = high - this.high;
    this.low += this.high - (high - taken) + (term - taken);
    this.high = high;
  }
  get value() {
    return Math.max(0, this.high + this.low);
  }
}

/** Step functions: each value holds from its time until the next. */
function fleetStates() {
  const edges = (bars, field) => bars.map((bar) => bar[field]);
  const times = Float64Array.from([0, ...frame.counted].concat(
    edges(runs, "start"), edges(runs, "end"), edges(offPeriods, "start"), edges(offPeriods, "end"),
  )).sort().filter((time, at, all) => time !== all[at - 1]);

  const total = (bars, valueOf) => {
    const [starts, ends] = ["start", "end"].map((field) => bars.toSorted((a, b) => a[field] - b[field]));
    const sum = new Sum();
    let [started, ended] = [0, 0];
    return times.map((time) => {
      while (started < bars.length && starts[started].start <= time) sum.add(valueOf(starts[started++]));
      while (ended < bars.length && ends[ended].end <= time) sum.add(-valueOf(ends[ended++]));
      return sum.value;
    });
  };
  const [busy, off] = [runs, offPeriods].map((bars) => total(bars, (bar) => bar.load));
  const counted = (time) => (time >= frame.counted[0] && time < frame.counted[1] ? frame.fleet : 0);
  const on = times.map((time, at) => Math.max(busy[at], counted(time) - off[at]));
  const power = total(runs, (bar) => bar.power).map(
    (running, at) => running + frame.idle_power * (on[at] - busy[at]) + (frame.off_power ?? 0) * off[at],
  );
  return { times, busy, on, power };
}

const [frame, band, ...lists] = await inflate(document.getElementById("trace").textContent);
const [runs, offPeriods, rejections] = lists.map((list, nth) => unpack(list, nth === 0));
if (band === 1) [runs, offPeriods].forEach(trimOverlaps);
const isGrouped = runs.some((bar) => bar.id === null);
const states = fleetStates();
