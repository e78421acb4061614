// Fills in the head of a run's page: what was run, and how it ended.

import { badge, byId, html, prose, show } from "dom";
import { count, duration, number, plural } from "words";

const tally = (title, counts) =>
  Object.keys(counts).length > 0 &&
  `${title}: ${Object.entries(counts)
    .map(([name, times]) => `${name} ×${number(times)}`)
    .join(", ")}`;

export const total = (value, name) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
export const counted = (value, noun) => total(number(value), plural(value, noun));

/** Show the summary. `unfinished` has the name and the reason to show if there is no verdict. */
export function showSummary(story, summary, unfinished) {
  const { name, verdict, adversary, seed, seconds, outsideTheorem } = summary;
  const title = `${count(story.start.length, "robot")} on a ${story.space}`;
  document.title = name ? `${name}: ${title}` : title;
  show("title", title);
  show("verdict", badge(verdict ?? unfinished.name, summary.tone));
  const facts = [
    name,
    `algorithm ${summary.algorithm}`,
    summary.model,
    summary.tolerates && `tolerates ${summary.tolerates}`,
    adversary && `adversary ${adversary}`,
    seed && `seed ${seed}`,
    tally("faults", summary.faults),
    tally("refused", summary.refused),
  ];
  show("facts", facts.filter(Boolean).join(" · "));
  show(
    "totals",
    counted(summary.looks, "look"),
    counted(summary.moves, "move"),
    story.rounds
      ? counted(summary.rounds, "round")
      : counted(summary.staleMoves, "stale move"),
    seconds !== null && total(duration(seconds), "time"),
  );
  const reason = verdict ? summary.reason : unfinished.reason;
  // Leave out the reason if the story already tells of the collision. Of a traceback, keep only the
  // first line.
  const isTold = story.failure && verdict === "collision";
  const rest =
    verdict === "error" && summary.traceback ? summary.traceback.split("\n")[0] : !isTold && reason;
  const lead = story.failure && html("b", {}, story.failure.text, " ");
  // Faults are named even where the reason is cut, and where an earlier release left them out.
  const note = story.failure && !String(rest).includes(summary.faultNote) && summary.faultNote;
  show("reason", lead, note && `${note} `, ...prose(rest));
  show("trace-warning", summary.warning);
  byId("reason").className = `notice ${summary.tone}`;
  show("outside", ...prose(outsideTheorem && `Outside the theorem. ${outsideTheorem}`));
  showTraceback(summary.traceback);
}

/** Show a traceback, scrolled to its end, which says what went wrong. */
export function showTraceback(text) {
  show("traceback", text);
  byId("traceback").scrollTop = byId("traceback").scrollHeight;
}
