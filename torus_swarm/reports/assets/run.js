// The page of a run.

import { pageData } from "dom";
import { Inspector } from "inspector";
import { Story } from "story";
import { showSummary } from "summary";
import { Viewer } from "viewer";

const data = pageData();
const story = new Story(data);
const timed = data.summary.seconds !== null;
const inspector = new Inspector(story, timed, () => viewer.update());
const viewer = new Viewer(story, inspector, { timed });

/** `report.html#12` opens after move 12. */
function followAddress() {
  const move = story.moves[Number(location.hash.slice(1)) - 1];
  if (move) viewer.player.seek(move.event + 1);
}

showSummary(story, data.summary, {
  name: "unfinished",
  reason: "The trace stops before the end of the run.",
});
followAddress();
viewer.redraw();
addEventListener("resize", () => viewer.redraw());
addEventListener("hashchange", followAddress);
