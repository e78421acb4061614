// One measure against one size, with a line for each adversary, or each algorithm.

import { svg } from "dom";
import { count, number, ticks } from "words";

const [WIDTH, HEIGHT] = [580, 290];
const [LEFT, RIGHT, TOP, BOTTOM] = [56, WIDTH - 16, 32, HEIGHT - 44];
const INSET = 18;
const DODGE = 3;
const COLOURS = [
  "#2f6fed",
  "#e0820a",
  "#0b8577",
  "#d6409f",
  "#6e56cf",
  "#24324d",
  "#5bb0d8",
  "#8a9a1b",
  "#cd2b31",
  "#8d5a2b",
];
const GOLDEN_ANGLE = 137.5;

export const seriesStyle = (index) =>
  `--tone: ${COLOURS[index] ?? `hsl(${index * GOLDEN_ANGLE} 45% 60%)`}`;

export function plot({ measure, size, series }) {
  const points = series.flatMap((one) => one.points);
  const sizes = [...new Set(points.map((point) => point.x))];
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const top = 1.05 * Math.max(...points.map(({ high }) => high)) || 1;
  const x = (value) =>
    LEFT +
    INSET +
    (RIGHT - LEFT - 2 * INSET) * (most > least ? (value - least) / (most - least) : 0.5);
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * value) / top;
  const text = (x, y, anchor, content, role = "") =>
    svg("text", { x, y, "text-anchor": anchor, class: role }, content);

  const line = ({ name, points }, index) => {
    // Series stand a little apart, so that their bars do not hide each other.
    const across = (point) => x(point.x) + DODGE * (index - (series.length - 1) / 2);
    const marks = points.flatMap((point) => {
      const [cx, { low, median, high, runs }] = [across(point), point];
      const title = `${name}, ${point.x} ${size}: ${number(median)} ${measure} over ${count(runs, "run")}`;
      return [
        svg("line", { x1: cx, x2: cx, y1: y(low), y2: y(high) }),
        svg("circle", { cx, cy: y(median), r: 3 }, svg("title", {}, title)),
      ];
    });
    const path = points.map((point) => [across(point), y(point.median)]).join(" ");
    const group = { class: "series", style: seriesStyle(index) };
    return svg("g", group, svg("polyline", { points: path }), ...marks);
  };

  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${measure} against ${size}` },
    ...ticks(0, top, 7, measure === "moves" ? 1 : 0.001).flatMap((value) => [
      svg("line", { class: "grid", x1: LEFT, x2: RIGHT, y1: y(value), y2: y(value) }),
      text(LEFT - 8, y(value) + 4, "end", number(value)),
    ]),
    ...ticks(least, most, 10, 1).map((value) =>
      text(x(value), BOTTOM + 18, "middle", number(value)),
    ),
    text(LEFT, TOP - 12, "start", measure, "name"),
    text((LEFT + RIGHT) / 2, HEIGHT - 6, "middle", size, "name"),
    ...series.map(line),
  );
}
