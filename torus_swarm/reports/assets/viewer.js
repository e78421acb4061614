// Ties the board, its buttons and the timeline together, so that all follow one player's cursor.

import { drawBoard } from "board";
import { connectControls, updateControls } from "controls";
import { byId, notation, show } from "dom";
import { drawDoughnut, isDoughnut } from "doughnut";
import { legendOf } from "legend";
import { Player } from "player";
import { pictureAt } from "picture";
import { Timeline } from "timeline";
import { count } from "words";
import { World } from "world";

export class Viewer {
  /**
   * Set up the viewer. `panel` stands beside the board. It must have `follow(player)`, `draw()`,
   * and `focus`, the robot that it is about. It may also have a `legend`, and `adorn(picture,
   * player)` to add to the picture.
   */
  constructor(story, panel, { timed }) {
    Object.assign(this, { story, panel, world: new World(story) });
    this.meetingPlace = this.world.seek(story.last).positions[0];
    this.player = new Player(story, () => this.update());
    this.timeline = new Timeline(story, (cursor) => this.player.seek(cursor));
    connectControls(story, this.player, this.timeline);
    byId("clock-choice").hidden = !timed;
    byId("in-space").hidden = !isDoughnut(story.layout);
    byId("stale-key").hidden = Boolean(story.rounds);
    byId("light-key").hidden = story.startColours.length === 0;
    byId("failure-key").hidden = !story.failure;
    byId("error-key").hidden = !story.cycles.some(({ outcome }) => outcome === "error");
  }

  update() {
    const { story, panel, world, player } = this;
    panel.follow(player);
    const picture = pictureAt(world, player, panel.focus);
    panel.adorn?.(picture, player);
    show("kind", ...notation(picture.kind ?? ""));
    show("gloss", ...notation(picture.gloss ?? ""));
    const nodes = count(world.towers().size, "node");
    const holders = new Set(picture.arrows.map(({ robot }) => robot));
    show("census", `${nodes}, ${count(holders.size, "held move")}`);
    show("legend", ...legendOf(story, panel));
    this.board = drawBoard(byId("board"), picture, { full: true });
    if (isDoughnut(story.layout)) drawDoughnut(byId("doughnut"), picture, this.meetingPlace);
    this.timeline.follow(player);
    updateControls(story, player);
    this.onUpdate?.(player);
  }

  redraw() {
    this.update();
    this.panel.draw();
    this.timeline.draw();
  }
}
