// The page of a run: every part follows the player's cursor.

import { drawBoard } from "board";
import { connectControls, updateControls } from "controls";
import { byId, notation, pageData, show } from "dom";
import { drawDoughnut } from "doughnut";
import { Inspector } from "inspector";
import { Player } from "player";
import { sceneAt } from "scene";
import { Story, World } from "story";
import { showSummary } from "summary";
import { Timeline } from "timeline";
import { count } from "words";

const data = pageData();
const story = new Story(data);
const timed = data.summary.seconds !== null;
const world = new World(story);
const meetingPlace = world.seek(story.last).positions[0];
const player = new Player(story, update);
const inspector = new Inspector(story, timed);
const timeline = new Timeline(story, (cursor) => player.seek(cursor));

function update() {
  const scene = sceneAt(story, world, player);
  show("kind", ...notation(scene.kind ?? ""));
  show(
    "census",
    `${count(world.towers().size, "node")}, ${count(scene.arrows.length, "held move")}`,
  );
  drawBoard(byId("board"), scene, { full: true });
  drawDoughnut(byId("doughnut"), scene, meetingPlace);
  inspector.follow(player.cursor);
  timeline.follow(player);
  updateControls(story, player);
}

function redraw() {
  update();
  inspector.draw();
  timeline.draw();
}

/** `report.html#12` opens after move 12. */
function followAddress() {
  const move = story.moves[Number(location.hash.slice(1)) - 1];
  if (move) player.seek(move.event + 1);
}

showSummary(story, data.summary);
byId("clock-choice").hidden = !timed;
byId("target-key").hidden = !story.phases.some(({ v_target }) => v_target);
byId("error-key").hidden = data.summary.traceback === null;
byId("faulty-key").hidden = story.lastingFaults.length === 0;
connectControls(story, player, timeline);
followAddress();
redraw();
addEventListener("resize", redraw);
addEventListener("hashchange", followAddress);
