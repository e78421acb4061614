// The entry point of a run's report. It sets up the page, and keeps the cursor in the address.

import { html, pageData, show } from "dom";
import { Inspector } from "inspector";
import { Story } from "story";
import { showSummary } from "summary";
import { TimeSpent } from "time-spent";
import { Viewer } from "viewer";
import { number as format } from "words";

const ADDRESS_MS = 100;

let addressTimer;
const data = pageData();
const story = new Story(data);
const timed = data.summary.seconds !== null;
const inspector = new Inspector(story, timed, () => viewer.update());
const viewer = new Viewer(story, inspector, { timed });
const timeSpent = data.timing && new TimeSpent(story, (cursor) => viewer.player.seek(cursor));

/**
 * The URL fragment for a cursor. `#12` is the position just after move 12. Any other position is
 * named by the number of events before it, as in `#e30`.
 */
function addressOf(cursor) {
  const moves = story.movesAt(cursor);
  if (cursor === story.first) return "#0";
  return story.moveNumbered(moves)?.event === cursor - 1 ? `#${moves}` : `#e${cursor}`;
}

function followAddress() {
  const [, isEvent, number] = location.hash.match(/^#(e?)(\d+)$/) ?? [];
  if (number === undefined) viewer.player.seek(story.failure ? story.last : story.first);
  else if (isEvent || number === "0") viewer.player.seek(Number(number));
  else if (number <= story.skipped.moves) viewer.player.seek(story.first);
  else viewer.player.seek((story.moveNumbered(number)?.event ?? story.last) + 1);
}

function updateAddress({ cursor, playing }) {
  // Browsers limit how often the address may change, and dragging would exceed that.
  clearTimeout(addressTimer);
  if (playing) return;
  addressTimer = setTimeout(() => history.replaceState(null, "", addressOf(cursor)), ADDRESS_MS);
}

function redraw() {
  viewer.redraw();
  timeSpent?.draw();
}

const { campaign, folder, replay } = data.origin;
show(
  "origin",
  campaign && html("a", { href: campaign }, "← The campaign"),
  campaign && " · ",
  `To replay it, run this in the folder ${folder}: `,
  html("code", {}, replay),
);
show(
  "excerpt",
  data.times.length < data.events &&
    `This run is long, so the board and the timeline show only events ${format(story.first)} to ` +
      `${format(story.last)} of ${format(data.events)}. The rest of the page covers the whole run.`,
);
showSummary(story, data.summary, {
  name: "unfinished",
  reason: "The trace stops before the end of the run.",
});
followAddress();
redraw();
viewer.onUpdate = updateAddress;
addEventListener("resize", redraw);
addEventListener("hashchange", followAddress);
