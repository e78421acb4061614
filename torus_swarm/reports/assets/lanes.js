// Paints the timeline: the axis, the classes, and the lanes that are scrolled into view. A lane is
// the row of one robot or host.

import { Pen } from "pen";
import { inkAt } from "picture";
import { PERIOD_INKS } from "plot";
import { countWhile } from "story";

export const GUTTER = 62;
export const RIGHT_MARGIN = 10;
export const HEADER = 40;

const CLASS_TOP = 19;
const CLASS_HEIGHT = 18;
const OUTCOME_COLOURS = { stay: "grid", open: "grid", lost: "fault", error: "robot" };

export function paintLanes(canvas, { story, axis, lanes, laneHeight, scrolled }) {
  const pen = new Pen(canvas);
  const width = pen.width - GUTTER - RIGHT_MARGIN;
  const xOf = (value) => GUTTER + axis.share(value) * width;
  const x = (event) => xOf(axis.valueOf(event));
  const failureX = story.failure && xOf(axis.valueAt(story.failure.since));
  const inPlot = (top, draw) => pen.clipped(GUTTER - 5, top, width + 10, pen.height, draw);

  function paintCycle(cycle, middle) {
    const [from, to] = [x(cycle.look), x(cycle.end)];
    const move = cycle.move ?? cycle.held;
    const colour = move ? inkAt(cycle, Infinity) : OUTCOME_COLOURS[cycle.outcome];
    const half = laneHeight * 0.3;
    if (move || cycle.outcome === "error") {
      pen.faded(0.35, () => pen.box(from, middle - half, to - from, 2 * half, colour));
      if (!cycle.held) pen.box(to - 1.5, middle - half - 1, 3, 2 * half + 2, colour);
    } else {
      pen.box(from, middle - 0.75, to - from, 1.5, colour);
    }
    pen.box(from - 0.5, middle - half / 2, 1.25, half, move ? "text" : "muted");
  }

  function paintFault({ event, lasting, duration }, middle) {
    const from = x(event);
    const to = lasting ? pen.width : duration ? xOf(axis.valueAfter(event, duration)) : from;
    pen.faded(0.16, () => pen.box(from, middle - laneHeight / 2, to - from, laneHeight, "fault"));
    pen.diamond([from, middle], Math.min(5, laneHeight * 0.4), "fault");
  }

  /** Underline a lane in the colour of its robot's light, with a dot at each change. */
  function paintLights(robot, lights, middle) {
    const { lamps } = story.model;
    const spans = [{ event: story.first, colour: story.startColours[robot] }, ...lights];
    spans.forEach(({ event, colour }, index) => {
      const [from, to] = [x(event), spans[index + 1] ? x(spans[index + 1].event) : pen.width];
      if (to < 0 || from > pen.width) return;
      const ink = lamps[colour] === "white" ? "rule" : lamps[colour];
      pen.box(from, middle + 0.3 * laneHeight, to - from, 0.15 * laneHeight, ink);
      if (index === 0) return;
      pen.disc([from, middle], 0.36 * laneHeight, lamps[colour]);
      pen.ring([from, middle], 0.36 * laneHeight, "robot", 1);
      pen.text([from, middle], colour, 0.48 * laneHeight, "text");
    });
  }

  function paintLane({ robot, cycles, faults, lights }, middle) {
    const from = countWhile(cycles, ({ end }) => x(end) < 0);
    const to = countWhile(cycles, ({ look }) => x(look) <= pen.width);
    for (const cycle of cycles.slice(from, to)) paintCycle(cycle, middle);
    if (story.startColours[robot]) paintLights(robot, lights, middle);
    for (const fault of faults) paintFault(fault, middle);
    if (story.failure?.robots.includes(robot))
      pen.ring([failureX, middle], 0.4 * laneHeight, "bad", 2);
  }

  /** Paint a host's lane: its name, its outages and the faults that are aimed at it. */
  function paintHost({ label, periods }, middle) {
    const top = middle - laneHeight / 2;
    pen.box(0, top, pen.width, laneHeight, "ground");
    pen.clipped(0, top, GUTTER - 6, laneHeight, () =>
      pen.text([3, middle], label, 11, "text", "left"),
    );
    for (const { kind, label, start, end } of periods) {
      const from = Math.max(GUTTER, xOf(axis.valueAtTime(start)));
      const to = Math.min(GUTTER + width, xOf(axis.valueAtTime(end ?? Infinity)));
      if (to < from) continue;
      pen.clipped(from, top, Math.max(2, to - from), laneHeight, () => {
        pen.box(from, top, pen.width, laneHeight, "ground");
        pen.faded(0.2, () => pen.box(from, top, pen.width, laneHeight, PERIOD_INKS[kind]));
        pen.box(from, top, 2, laneHeight, PERIOD_INKS[kind]);
        pen.text([from + 6, middle], label, 10, "text", "left");
      });
    }
  }

  function paintClasses() {
    const changes = story.phases.filter(({ kind }, index, all) => kind !== all[index - 1]?.kind);
    changes.forEach(({ kind, since }, index) => {
      const from = Math.max(GUTTER, xOf(axis.valueAt(since)));
      const to =
        index + 1 < changes.length ? xOf(axis.valueAt(changes[index + 1].since)) : xOf(axis.whole);
      if (!kind || to <= from || from > pen.width) return;
      pen.box(from, CLASS_TOP, to - from, CLASS_HEIGHT, index % 2 ? "rule" : "ground");
      if (to - from > 6 + 5.5 * kind.length) {
        pen.notation([from + 5, CLASS_TOP + CLASS_HEIGHT / 2 - 1], kind, 12, "text");
      }
    });
  }

  for (const { value, label } of axis.ticks(width / 110)) {
    pen.box(xOf(value), HEADER, 1, pen.height, "rule");
    pen.text([Math.min(xOf(value), pen.width - 3 * label.length), 8], label, 11, "muted");
  }
  if (story.phases.some(({ kind }) => kind)) {
    pen.text([GUTTER - 10, CLASS_TOP + CLASS_HEIGHT / 2], "class", 11, "muted", "right");
    inPlot(0, paintClasses);
  }
  if (story.repeatsFrom !== null) {
    const from = Math.max(GUTTER, x(story.repeatsFrom));
    pen.faded(0.5, () => pen.box(from, CLASS_TOP, pen.width - from, pen.height, "amberband"));
    pen.text(
      [pen.width - 8, CLASS_TOP + CLASS_HEIGHT / 2],
      "repeats for ever",
      12,
      "amber",
      "right",
    );
  }
  if (story.failure) inPlot(0, () => pen.box(failureX - 2, CLASS_TOP, 4, pen.height, "red"));

  const first = Math.floor(scrolled / laneHeight);
  const visible = lanes.slice(first, first + Math.ceil(pen.height / laneHeight));
  pen.clipped(0, HEADER, pen.width, pen.height, () =>
    visible.forEach((lane, index) => {
      const middle = HEADER + (first + index + 0.5) * laneHeight - scrolled;
      if (lane.periods) return paintHost(lane, middle);
      pen.text([GUTTER - 10, middle], lane.label, 10, "muted", "right");
      inPlot(HEADER, () => paintLane(lane, middle));
    }),
  );
}
