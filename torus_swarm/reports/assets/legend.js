// Builds the board's legend, which lists only the symbols that this run can show.

import { html, notation } from "dom";

export const entry = (shape, ink, ...text) =>
  html("li", {}, html("i", { class: shape, style: `--tone: var(--${ink})` }), ...text);

export function legendOf(story, { focus, legend = [] }) {
  const { lamps, showsVisits, visitsByEach } = story.model;
  const marks = new Map(story.marks.map((mark) => [mark.name, mark]));
  const colours = Object.entries(lamps).map(([letter, ink]) =>
    entry("round lamp", ink, `colour ${letter}`),
  );
  const visitor = visitsByEach ? ` by robot ${focus}` : "";
  const stale = !story.rounds;
  return [
    entry("round", "robot", "robot, by number; ×5 is a tower"),
    ...colours,
    ...legend.map((each) => entry(...each)),
    entry("round hollow", "held", "has just acted"),
    stale && entry("round hollow", "stale", "has just moved on a stale view"),
    entry("arrow", "held", "held move"),
    stale && entry("arrow", "stale", "held move, already stale"),
    colours.length > 0 && entry("round lamp small", "yellow", "held change of colour"),
    story.failure?.nodes.length > 0 && entry("", "red", story.failure.label),
    story.failure?.robots.length > 0 && entry("round hollow", "bad", "part of the failure"),
    story.faults.length > 0 && entry("round hollow", "fault", "struck by a fault"),
    story.view.reach !== null && entry("", "sight", `in sight of robot ${focus}`),
    showsVisits && entry("", "visited", `visited${visitor}`),
    ...[...marks.values()].map((mark) =>
      mark.node
        ? entry("round hollow", mark.ink, ...notation(mark.name))
        : entry("", `${mark.ink}band`, ...notation(mark.name)),
    ),
    story.layout.shifts.length > 0 && entry("round", "rule", "copy of the opposite edge"),
  ];
}
