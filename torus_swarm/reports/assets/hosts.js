// The colours that tell hosts apart in plots and on the board, and helpers for their tables.

import { badge, html } from "dom";

/** Two colours for each host: a dark one for plots, and a pale one behind a robot's number. */
const INKS = [
  ["held", "blue"],
  ["amber", "orange"],
  ["teal", "green"],
  ["plum", "magenta"],
  ["robot", "slate"],
  ["stale", "red"],
];
const TONES = { present: "good", lost: "unsure", "given-up": "bad" };

export const inkOfHost = (index) => INKS[index % INKS.length][0];
export const paleInkOfHost = (index) => INKS[index % INKS.length][1];
export const swatch = (ink) => html("i", { class: "swatch", style: `background: var(--${ink})` });
export const stateBadge = (state) => badge(state.replace("-", " "), TONES[state] ?? "unsure");

/** A row of a table. A cell is text, an element, or a list of them. */
export const tableRow = (tag, cells) =>
  html("tr", {}, ...cells.map((cell) => html(tag, {}, ...[cell].flat())));
