// The head of a run's page: what was run, and how it ended.

import { badge, show, toneOf, totals } from "dom";
import { count, duration, number } from "words";

const tally = (title, counts) =>
  Object.keys(counts).length > 0 &&
  `${title}: ${Object.entries(counts)
    .map(([name, times]) => `${name} ×${number(times)}`)
    .join(", ")}`;

export function showSummary(story, summary) {
  const { name, verdict, adversary, seed, seconds, outsideTheorem } = summary;
  const title = `${count(story.start.length, "robot")} on a ${story.rows}×${story.cols} torus`;
  document.title = `${name}: ${title}`;
  show("title", title);
  show("verdict", badge(verdict ?? "unfinished", toneOf(summary.exitStatus)));
  const facts = [
    `${summary.isCounterexample ? "counterexample" : "run"} ${name}`,
    summary.algorithm,
    adversary && `adversary ${adversary}`,
    seed && `seed ${seed}`,
    tally("faults", summary.faults),
    tally("refused", summary.refused),
  ];
  show("facts", facts.filter(Boolean).join(" · "));
  show(
    "totals",
    ...totals([
      ["looks", number(summary.looks)],
      ["moves", number(summary.moves)],
      ["stale moves", number(summary.staleMoves)],
      ...(seconds === null ? [] : [["time", duration(seconds)]]),
    ]),
  );
  const reason = verdict ? summary.reason : "The trace stops before the end of the run.";
  show("reason", verdict !== "gathered" && reason);
  show("outside", outsideTheorem && `Outside the theorem. ${outsideTheorem}`);
  show("traceback", summary.traceback);
}
