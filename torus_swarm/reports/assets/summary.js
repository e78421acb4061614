// The head of a run's page: what was run, and how it ended.

import { badge, byId, show, toneOf, totals } from "dom";
import { count, duration, number, plural, space } from "words";

const tally = (title, counts) =>
  Object.keys(counts).length > 0 &&
  `${title}: ${Object.entries(counts)
    .map(([name, times]) => `${name} ×${number(times)}`)
    .join(", ")}`;

/** `unfinished` has the name and the reason to show where there is no verdict. */
export function showSummary(story, summary, unfinished) {
  const { name, verdict, adversary, seed, seconds, outsideTheorem } = summary;
  const title = `${count(story.start.length, "robot")} on ${space(story)}`;
  document.title = name ? `${name}: ${title}` : title;
  show("title", title);
  show("verdict", badge(verdict ?? unfinished.name, toneOf(summary.exitStatus)));
  const facts = [
    name,
    `algorithm ${summary.algorithm}`,
    summary.model,
    adversary && `adversary ${adversary}`,
    seed && `seed ${seed}`,
    tally("faults", summary.faults),
    tally("refused", summary.refused),
  ];
  show("facts", facts.filter(Boolean).join(" · "));
  const total = (value, noun) => [plural(value, noun), number(value)];
  show(
    "totals",
    ...totals([
      total(summary.looks, "look"),
      total(summary.moves, "move"),
      story.rounds ? total(story.rounds.length, "round") : total(summary.staleMoves, "stale move"),
      ...(seconds === null ? [] : [["time", duration(seconds)]]),
    ]),
  );
  const reason = verdict ? summary.reason : unfinished.reason;
  show("reason", reason);
  byId("reason").className = `notice ${toneOf(summary.exitStatus)}`;
  show("outside", outsideTheorem && `Outside the theorem. ${outsideTheorem}`);
  show("traceback", summary.traceback);
}
