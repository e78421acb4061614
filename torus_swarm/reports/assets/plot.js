// Plots against time, behind which faults, outages, pauses and changes of delay are shaded.
// They take {width, intervals, periods}, as reports/activity.py describes them.

import { inkOfHost } from "hosts";
import { Pen } from "pen";
import { duration, number, ticks } from "words";

export const PERIOD_INKS = {
  fault: "fault",
  lost: "bad",
  "given-up": "bad",
  pause: "wall",
  delay: "unsure",
};

const [LEFT, RIGHT, TOP, BOTTOM] = [62, 10, 8, 22];
const [BAR_ROW, MOST_BAR_ROWS, LABEL_SIZE] = [19, 8, 11];

/** The axis of time and the shading, which both plots have. */
class Frame {
  constructor(canvas, seconds, top = TOP) {
    this.pen = new Pen(canvas);
    Object.assign(this, { seconds, top, bottom: this.pen.height - BOTTOM });
    this.right = this.pen.width - RIGHT;
  }

  x = (time) => xOf(time, this.seconds, this.pen.width);
  timeAt = (x) => Math.max(0, Math.min(1, (x - LEFT) / (this.right - LEFT))) * this.seconds;
  /** The y coordinate of a share of the height, from 0 at the bottom to 1 at the top. */
  y = (share) => this.bottom - share * (this.bottom - this.top);

  /** Shade the periods behind the plot. One that has not ended is drawn up to `now`. */
  paintGround(periods, now) {
    const { pen, top, bottom } = this;
    for (const { kind, start, end } of periods) {
      const [from, to] = [this.x(start), this.x(end ?? now)];
      // Shading that covers the whole run tells nothing, and a host is given up only once.
      if (from - LEFT < 2 && end === null && kind === "fault") continue;
      const isMoment = to - from < 2 || kind === "given-up";
      pen.faded(isMoment ? 0.5 : 0.09, () =>
        pen.box(from, top, isMoment ? 1 : to - from, bottom - top, PERIOD_INKS[kind]),
      );
    }
    pen.box(LEFT, bottom, this.right - LEFT, 1, "grid");
    for (const time of ticks(0, this.seconds, (this.right - LEFT) / 90, 1e-6)) {
      const label = this.seconds < 1 ? duration(time) : `${number(time)} s`;
      pen.box(this.x(time), bottom, 1, 4, "grid");
      const x = Math.min(this.x(time), pen.width - 3.5 * label.length);
      pen.text([x, bottom + 13], label, 11, "muted");
    }
  }

  paintLevel(share, label) {
    const { pen } = this;
    pen.faded(0.45, () => pen.box(LEFT, this.y(share), this.right - LEFT, 1, "grid"));
    pen.text([LEFT - 8, this.y(share)], label, 11, "muted", "right");
  }
}

const xOf = (time, seconds, width) => LEFT + Math.min(1, time / seconds) * (width - LEFT - RIGHT);

/** Give each period a bar and a label, in the first row that has room. Some may find none. */
function placeBars(pen, periods, { seconds, now }) {
  const rowEnds = [];
  return [...periods]
    .sort((one, other) => one.start - other.start)
    .flatMap((period) => {
      const [from, to] = [period.start, period.end ?? now].map((t) => xOf(t, seconds, pen.width));
      const length = pen.widthOf(period.label, LABEL_SIZE);
      const labelAt = Math.max(0, Math.min(from, pen.width - RIGHT - length));
      let row = rowEnds.findIndex((end) => end <= Math.min(from, labelAt) + 0.5);
      if (row < 0) row = rowEnds.length;
      if (row >= MOST_BAR_ROWS) return [];
      rowEnds[row] = Math.max(to, labelAt + length + 8);
      return [{ period, from, to, labelAt, row }];
    });
}

function paintBars(frame, bars) {
  const { pen } = frame;
  for (const { period, from, to, labelAt, row } of bars) {
    const [ink, y] = [PERIOD_INKS[period.kind], (row + 1) * BAR_ROW - 4];
    pen.text([labelAt, y - 8], period.label, LABEL_SIZE, ink === "wall" ? "muted" : ink, "left");
    pen.faded(0.55, () => pen.box(from, y, Math.max(2, to - from - 1), 3, ink));
    for (const time of period.strikeTimes) pen.diamond([frame.x(time), y + 1.5], 3.5, ink);
  }
}

/**
 * Draw each host's look latency on a logarithmic scale, under the labelled periods. The axis ends
 * at `seconds`, and the run at `now`. The canvas's parent learns the labels' height as `--bars`.
 */
export function plotLatency(canvas, { width, intervals, periods }, { hosts, seconds, now }) {
  const bars = placeBars(new Pen(canvas), periods, { seconds, now });
  const barsHeight = Math.max(0, ...bars.map(({ row }) => (row + 1) * BAR_ROW));
  canvas.parentElement.style.setProperty("--bars", `${barsHeight}px`);
  const frame = new Frame(canvas, seconds, TOP + barsHeight);
  const { pen } = frame;
  frame.paintGround(periods, now);
  paintBars(frame, bars);

  const points = intervals.flatMap(([index, , waits]) =>
    waits.map(([host, median, slowest]) => {
      const x = frame.x(Math.min(now, (index + 0.5) * width));
      const [low, high] = [median, slowest].map((ms) => Math.log10(Math.max(ms, 0.001)));
      return { x, low, high, ink: inkOfHost(Math.max(0, hosts.indexOf(host))) };
    }),
  );
  if (points.length === 0) {
    pen.text([pen.width / 2, frame.y(0.5)], "No robot has reported a latency.", 12, "muted");
    return frame;
  }
  // The axis has a margin, and spans at least one power of ten.
  const lowest = points.reduce((least, { low }) => Math.min(least, low), Infinity) - 0.2;
  const highest = points.reduce((most, { high }) => Math.max(most, high), lowest + 1) + 0.1;
  const share = (exponent) => (exponent - lowest) / (highest - lowest);
  const steps = highest - lowest < 3 ? [1, 3] : [1];
  for (let decade = Math.floor(lowest); decade <= highest; decade++) {
    for (const ms of steps.map((step) => step * 10 ** decade)) {
      const level = share(Math.log10(ms));
      if (level >= 0 && level <= 1) frame.paintLevel(level, duration(ms / 1000));
    }
  }
  const radius = intervals.length > 200 ? 2 : 2.75;
  const y = (exponent) => frame.y(share(exponent));
  pen.faded(0.25, () => {
    for (const { x, low, high, ink } of points) {
      pen.box(x - 0.5, y(high), 1, y(low) - y(high), ink);
      pen.box(x - 1.5, y(high) - 1, 3, 2, ink);
    }
  });
  for (const { x, low, ink } of points) pen.disc([x, y(low)], radius, ink);
  return frame;
}

/** Draw the moves a second in each interval that is over. */
export function plotMoves(canvas, { width, intervals, periods }, { seconds, now }) {
  const frame = new Frame(canvas, seconds);
  frame.paintGround(periods, now);
  const rates = new Array(Math.min(Math.floor(now / width), 1e5)).fill(0);
  for (const [index, moves] of intervals) if (index < rates.length) rates[index] = moves / width;
  const most = 1.1 * rates.reduce((high, rate) => Math.max(high, rate), 4);
  for (const rate of ticks(0, most, 3, 1)) frame.paintLevel(rate / most, number(rate));
  const line = rates.map((rate, index) => [frame.x((index + 0.5) * width), frame.y(rate / most)]);
  if (line.length === 0) return;
  const area = [[line[0][0], frame.bottom], ...line, [line.at(-1)[0], frame.bottom]];
  frame.pen.faded(0.1, () => frame.pen.polygon(area, "robot"));
  frame.pen.line(line, "robot", 1.25);
}

/** Describe a moment in words: each host's latency, and the periods that cover it. */
export function describeMoment({ width, intervals, periods }, time) {
  const waits = intervals.find(([index]) => index === Math.floor(time / width))?.[2] ?? [];
  return [
    duration(time),
    ...waits.map(([host, median]) => `${host}: ${duration(median / 1000)}`),
    ...periods
      .filter(({ start, end }) => start <= time && time <= (end ?? Infinity))
      .map(({ label }) => label),
  ].join(" · ");
}
