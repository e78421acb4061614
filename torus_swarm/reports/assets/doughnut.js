// Draws a torus in three dimensions, as a doughnut whose long rings run round the hole.

import { plus } from "layout";
import { Pen } from "pen";

const TUBE = 0.42;
const TILT = 0.95;
const SEGMENTS = 72;
const MOST_LINES = 24;

/** Whether a picture repeats both across and down. */
export const isDoughnut = ({ shifts }) => shifts.some((shift) => shift.every(Boolean));

/** The row and column of a place. They are fractions for a robot that is between two nodes. */
const rowAndColumn = (place) =>
  Array.isArray(place) ? place : plus(place.node, place.step, place.share);

/** Draw a picture as a doughnut, turned so that the node `foremost` faces the viewer. */
export function drawDoughnut(canvas, { layout, towers, bands, circles }, foremost) {
  const [rows, cols] = layout.size;
  const pen = new Pen(canvas);
  const scale = Math.min(pen.width / 2.95, pen.height / 2.6);
  const [long, short] = rows <= cols ? [cols, rows] : [rows, cols];
  const turned = ([row, col]) => (rows <= cols ? [row, col] : [col, row]);
  const [frontRing, frontPlace] = turned(foremost);

  /** Where a place on a long ring lands on the canvas, and whether it faces the viewer. */
  function project([ring, along]) {
    const round = (2 * Math.PI * (along - frontPlace)) / long;
    const up = TILT - (2 * Math.PI * (ring - frontRing)) / short;
    const radius = 1 + TUBE * Math.cos(up);
    const x = radius * Math.sin(round);
    const y = radius * Math.cos(round) * Math.sin(TILT) - TUBE * Math.sin(up) * Math.cos(TILT);
    const facing = Math.cos(up) * Math.cos(round) * Math.cos(TILT) + Math.sin(up) * Math.sin(TILT);
    return { at: [pen.width / 2 + scale * x, pen.height / 2 + scale * y], front: facing > 0 };
  }

  const loop = (place) =>
    Array.from({ length: SEGMENTS + 1 }, (_, step) => project(place(step / SEGMENTS)));
  const longRing = (ring) => loop((turn) => [ring, turn * long]);
  const shortRing = (along) => loop((turn) => [turn * short, along]);
  const some = (length) => {
    const lines = Math.min(length, MOST_LINES);
    return Array.from({ length: lines }, (_, line) => Math.round((line * length) / lines));
  };
  const curves = [
    ...[...some(short).map(longRing), ...some(long).map(shortRing)].map((path) => [
      path,
      "grid",
      1,
    ]),
    ...bands.map(({ row, col, ink }) => {
      const [ring, along] = turned([row, col]);
      return [ring === null ? shortRing(along) : longRing(ring), ink, 2.5];
    }),
  ];
  const radius = Math.max(1, Math.min(0.065, 0.9 / long) * scale);

  function side(front) {
    for (const [path, colour, width] of curves) {
      for (const stretch of stretches(path, front)) pen.line(stretch, colour, width);
    }
    const visit = (items, draw) => {
      for (const item of items) {
        const point = project(turned(rowAndColumn(item.node)));
        if (point.front === front) draw(point.at, item);
      }
    };
    visit(circles, (at, { ink }) => pen.ring(at, 1.4 * radius + 3, ink, 1.5));
    visit(towers, (at, { members }) => {
      const size = members.length > 1 ? 1.4 * radius : radius;
      pen.disc(at, size, members[0].halo ?? "robot");
      if (members[0].lamp) pen.disc(at, 0.75 * size, members[0].lamp);
    });
  }

  /** Draw the doughnut's body as a thick line along its core. Thinner lines add the highlight. */
  function body(share, colour) {
    const core = Array.from({ length: SEGMENTS + 2 }, (_, step) => {
      const round = (2 * Math.PI * step) / SEGMENTS;
      const y = Math.cos(round) * Math.sin(TILT) - 0.35 * TUBE * (1 - share);
      return [pen.width / 2 + scale * Math.sin(round), pen.height / 2 + scale * y];
    });
    pen.line(core, colour, 2 * TUBE * share * scale);
  }

  body(1, "rule");
  for (let share = 0.9; share > 0.1; share -= 0.12) pen.faded(0.2, () => body(share, "paper"));
  pen.faded(0.22, () => side(false));
  side(true);
}

/** The unbroken parts of a path that lie on the front, or on the back. */
function stretches(path, front) {
  const found = [[]];
  for (const point of path) {
    found.at(-1).push(point.at);
    if (point.front !== front) found.push([]);
  }
  return found.filter((stretch) => stretch.length > 1);
}
