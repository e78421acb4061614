// Counts of verdicts, as a campaign's page shows them.

import { html, pageData, toneOf } from "dom";
import { number } from "words";

const { exitStatus } = pageData();

export const tone = (verdict) => toneOf(exitStatus[verdict]);

export const tallies = (verdicts) =>
  Object.entries(verdicts).map(([name, runs]) => ({
    runs,
    text: `${number(runs)} ${name}`,
    tone: tone(name),
  }));

/** A bar with each verdict's share, and under it the counts. */
export function shares(verdicts) {
  const parts = tallies(verdicts);
  const bars = parts.map(({ runs, tone }) => html("i", { class: tone, style: `flex: ${runs}` }));
  const lines = parts.map(({ text, tone }) => html("p", { class: `tally ${tone}` }, text));
  return [html("div", { class: "shares" }, ...bars), ...lines];
}
