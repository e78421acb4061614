// The key to the board. It lists only what this run can show.

import { html, notation } from "dom";
import { isBand } from "scene";

const entry = (shape, ink, ...text) =>
  html("li", {}, html("i", { class: shape, style: `--tone: var(--${ink})` }), ...text);

export function legendOf(story, { focus, focusName }) {
  const { lamps, sight, showsVisits, visitsByEach } = story.model;
  const marks = new Map(story.marks.map((mark) => [mark.name, mark]));
  const colours = Object.entries(lamps).map(([letter, ink]) =>
    entry("round lamp", ink, `colour ${letter}`),
  );
  const visitor = visitsByEach ? ` by robot ${focus}` : "";
  const stale = !story.rounds;
  return [
    entry("round", "robot", "robot, by number; ×5 is a tower"),
    ...colours,
    focusName && entry("round hollow", "amber", focusName),
    entry("round hollow", "held", "has just acted"),
    stale && entry("round hollow", "stale", "has just moved on a stale view"),
    entry("arrow", "held", "held move"),
    stale && entry("arrow", "stale", "held move, already stale"),
    story.collisions.length > 0 && entry("", "red", "collision"),
    story.lastingFaults.length > 0 && entry("round hollow", "fault", "crashed or Byzantine"),
    sight !== null && entry("", "sight", `in sight of robot ${focus}`),
    showsVisits && entry("", "visited", `visited${visitor}`),
    ...[...marks.values()].map((mark) =>
      isBand(mark)
        ? entry("", `${mark.ink}band`, ...notation(mark.name))
        : entry("round hollow", mark.ink, ...notation(mark.name)),
    ),
    !story.isRing && entry("round", "rule", "copy of the opposite edge"),
  ];
}
