// Unpacks the jobs that src/timeline/packed.rs wrote, and works out the fleet's state over time.

async function inflate(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/**
 * The bars of one list, each across `height` machines, of which it takes up `load` on average.
 * A bar with an id is one job, or its part on one range of machines; `width` is the whole job's.
 * Its `edges` are its first and last machine, where it is drawn across whole bands of them.
 */
function unpack({ tick, steps, machines, heights, margins, loads, widths, classes, sizes, rates, names }, haveLength) {
  let ticks = 0;
  let number = 0;
  return steps.map((step, at) => {
    const [name, size, [speed, energy]] = [names[at], sizes[at], rates[at] ?? [0, 0]];
    const isJob = !Array.isArray(name);
    const start = (ticks += step) * tick;
    const length = isJob ? (haveLength ? size / speed : 0) : size;
    const id = isJob ? String(typeof name === "number" ? (number += name) : name) : null;
    const power = energy && ((energy / length) * (isJob ? loads[at] / widths[at] : 1));
    return {
      machine: machines[at], height: heights[at], load: loads[at], width: widths[at], class: frame.classes[classes[at] - 1],
      edges: [machines[at] + margins[at][0], machines[at] + heights[at] - 1 - margins[at][1]],
      start, end: start + length, length, id, count: isJob ? 1 : name[0], speed, energy, power, work: size,
    };
  });
}

/** Lengths are rounded, which must not make a bar outlast the start of the job that takes its machines. */
function trimOverlaps(bars) {
  for (const bar of bars) {
    const earliest = bar.end - (bar.id === null ? 5e-5 : 1e-5) * bar.length - 1e-10 * frame.span;
    let [low, high] = [0, runs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (runs[middle].start < earliest || runs[middle].start <= bar.start) low = middle + 1;
      else high = middle;
    }
    bar.end = Math.min(bar.end, runs[low]?.start ?? Infinity);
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

const poolOf = (bar) => frame.pools.findLast((pool) => pool.first <= bar.edges[0]);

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
  const [busy, on] = [0, 0].map(() => new Float64Array(times.length));
  const power = total(runs, (bar) => bar.power);
  for (const pool of frame.pools) {
    const [held, off] = [runs, offPeriods].map((bars) => total(bars.filter((bar) => poolOf(bar) === pool), (bar) => bar.load));
    times.forEach((time, at) => {
      const isCounted = time >= frame.counted[0] && time < frame.counted[1];
      const idle = isCounted ? Math.max(0, pool.units - held[at] - off[at]) : 0;
      busy[at] += held[at];
      on[at] += held[at] + idle;
      power[at] += pool.idle_power * idle + pool.off_power * off[at];
    });
  }
  return { times, busy, on, power };
}

const [frame, band, ...lists] = await inflate(document.getElementById("trace").textContent);
const [runs, offPeriods, rejections] = lists.map((list, nth) => unpack(list, nth === 0));
[runs, offPeriods].forEach(trimOverlaps);
const isGrouped = runs.some((bar) => bar.id === null) || frame.power?.is_smoothed;
const states = fleetStates();
