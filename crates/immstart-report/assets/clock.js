// Tells the time, as src/timeline/clock.rs does.

const DAY = 86400;
const clock = frame.clock;
const showsDays = clock.is_dated || clock.span >= DAY;

/** The day and the time of day, to the microsecond. */
function readClock(reading) {
  const micros = Math.round(reading * 1e6);
  const seconds = Math.floor(micros / 1e6);
  const [date, time] = new Date(1000 * seconds).toISOString().split(/[T.]/);
  const fraction = `.${String(micros - seconds * 1e6).padStart(6, "0")}`.replace(/\.?0*$/, "");
  return [clock.is_dated ? date : `${Math.floor(seconds / DAY)} d`, time + fraction];
}

function instant(time) {
  if (clock.start !== null) return readClock(clock.start + time).slice(showsDays ? 0 : 1).join(" ");
  const [size, symbol] = unitFor(clock.span, frame.seconds);
  return `${number(time / size, 8)} ${symbol}`;
}

/** The title of the axis between two times, and about `count` ticks, each a time and its label. */
function timeAxis(from, to, count) {
  if (clock.start === null) {
    const [size, symbol] = unitFor(clock.span, frame.seconds);
    const ticks = roundValues(from / size, to / size, count).map((value) => [value * size, number(value, 11)]);
    return { title: `${clock.name} (${symbol})`, ticks };
  }
  const least = Math.max((to - from) / count, 1e-6);
  const step = least <= 0.5 ? roundStep(least) : (clock.steps.find((step) => step >= least) ?? DAY * roundStep(Math.max(1, least / DAY)));
  const label = (reading) => {
    const [day, time] = readClock(reading);
    if (showsDays && time === "00:00:00") return day;
    // The title has the hour, for which a label with a fraction has no room.
    return step >= 60 ? time.slice(0, 5) : time.slice(step < 1 ? 3 : 0);
  };
  const ticks = multiples(step, clock.start + from, clock.start + to).map((reading) => [reading - clock.start, label(reading)]);
  const start = step >= 1 ? Math.floor(clock.start + from) - clock.start : from;
  return { title: clock.name + (clock.start + from > 0 ? `, from ${instant(start)}` : ""), ticks };
}
