// Words and signs for what a robot has decided, and for mirror images.

import { place } from "words";
import { modulo } from "world";

const ARROWS = { "-1,0": "↑", "1,0": "↓", "0,-1": "←", "0,1": "→" };
const TURNS = { "0,-1": "↺", "0,1": "↻" };
const MIRRORS = [
  { bit: 1, sign: "↕", name: "rows mirrored" },
  { bit: 2, sign: "↔", name: "columns mirrored" },
  { bit: 4, sign: "⤡", name: "transposed" },
];

export function mirrorName(frame, { isRing }) {
  if (isRing && frame) return { sign: "↔", name: "mirrored" };
  const applied = MIRRORS.filter(({ bit }) => frame & bit);
  return {
    sign: applied.map(({ sign }) => sign).join("") || "as is",
    name: applied.map(({ name }) => name).join(", ") || "not mirrored",
  };
}

/** The hop that an option makes from a node, if it makes one. */
export const wayOf = ({ step }, origin, { rows, cols }) =>
  step?.some(Boolean) && {
    origin,
    to: [modulo(origin[0] + step[0], rows), modulo(origin[1] + step[1], cols)],
  };

export function arrowOf({ options, failure }, { isRing }) {
  const signs = options.map(
    ({ step, colour }) => `${colour ?? ""}${(isRing ? TURNS : ARROWS)[step] ?? ""}` || "·",
  );
  return failure ? "!" : [...new Set(signs)].join("");
}

/** What landing an option does. A change of colour comes first, and alone unless in a round. */
export function describe({ phase, failure }, option, node, story) {
  if (failure) return "Let it fail";
  const way = wayOf(option, node, story);
  const hop = way && `move to ${place(way.to, story)}`;
  const turn = phase === "light" && option.colour && `turn ${option.colour}`;
  if (story.rounds) return `End the round: ${[turn, hop].filter(Boolean).join(" and ") || "stay"}`;
  if (turn) return `Let it ${turn}${hop ? ` (then it holds a ${hop})` : ""}`;
  return `Let it ${hop || "stay"}`;
}
