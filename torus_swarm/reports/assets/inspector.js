// The latest move: its rule, and what the robot saw beside the world in which it landed.

import { drawBoard } from "board";
import { badge, byId, html, notation, show } from "dom";
import { ownFrame } from "frame";
import { colourOf, stepOf } from "scene";
import { World } from "story";
import { count, duration, number, place } from "words";

export class Inspector {
  #beat;

  constructor(story, timed) {
    this.story = story;
    this.timed = timed;
    this.atLook = new World(story);
    this.atLanding = new World(story);
    byId("own-frame").onchange = () => this.draw();
  }

  follow(cursor) {
    const beat = this.story.beatAt(cursor);
    if (beat === this.#beat) return;
    this.#beat = beat;
    this.draw();
  }

  draw() {
    const beat = this.#beat;
    const cycle = beat?.cycle;
    const move = cycle?.move;
    show("beat-title", this.#title(beat));
    show("beat-badge", move && badge(move.stale ? "stale" : "fresh", colourOf(move)));
    const rule = move?.rule
      ? [html("span", { class: "muted" }, "Rule "), ...notation(move.rule)]
      : [];
    show("rule", ...rule);
    show("beat-text", this.#account(beat));
    byId("views").hidden = !cycle;
    if (cycle) this.#drawViews(cycle);
  }

  #title(beat) {
    if (!beat) return "The start";
    if (!beat.to) return `Robot ${beat.robot} gave no move`;
    const way = `${place(beat.origin)} → ${place(beat.to)}`;
    if (!beat.cycle) return `A fault displaced robot ${beat.robot}, ${way}`;
    return `Move ${number(this.story.movesAt(beat.event + 1))}: robot ${beat.robot}, ${way}`;
  }

  #account(beat) {
    const { story } = this;
    if (!beat) {
      return story.beats.length
        ? "Play or step to see each move here, with what its robot saw."
        : "No robot ever moves.";
    }
    if (!beat.cycle) return "It did not choose this, and it does not know.";
    const { look, end, move, misread } = beat.cycle;
    const missed = story.changesAt(end) - story.changesAt(look);
    const held = this.timed ? `Held for ${duration(story.times[end] - story.times[look])}. ` : "";
    const account = !move
      ? "The algorithm failed on this view."
      : `${held}${missed ? count(missed, "change") : "No change"} to the world since its look.`;
    return misread ? `${account} The snapshot showed ${place(misread)} wrongly.` : account;
  }

  #drawViews({ robot, look, end, frame, misread, move }) {
    const { atLook, atLanding } = this;
    const seen = atLook.seek(look).towers();
    const actual = atLanding.seek(end).towers();
    const home = atLook.positions[robot];
    if (misread && !seen.delete(atLook.key(misread)))
      seen.set(atLook.key(misread), { node: misread });
    const differing = [...seen, ...actual].filter(([key]) => seen.has(key) !== actual.has(key));
    const { rows, cols, locate } = byId("own-frame").checked
      ? ownFrame(this.story, home, frame)
      : { ...this.story, locate: (node) => node };
    const colour = move ? colourOf(move) : "held";

    const draw = (id, towers, own, arrows) => {
      const scene = {
        rows,
        cols,
        rings: [],
        towers: [...towers].map(([key, { node, height }]) => ({
          node: locate(node),
          height,
          colour: key === atLook.key(own) ? colour : undefined,
        })),
        arrows,
        circles: differing.map(([, { node }]) => ({ node: locate(node), colour: "max" })),
      };
      drawBoard(byId(id), scene, { full: false });
    };
    // A robot sees no tower, and only knows whether it stands in one.
    const inTower = seen.get(atLook.key(home))?.height > 1;
    for (const tower of seen.values()) tower.height = 1;
    show("saw-caption", `What it saw, ${inTower ? "from a tower" : "standing alone"}`);
    show("landed-caption", `The world when ${move ? "its move landed" : "it failed"}`);
    draw("saw", seen, home, []);
    const way = move && { origin: locate(move.origin), to: locate(move.to) };
    const arrows = way ? [{ node: way.origin, step: stepOf(way, { rows, cols }), colour }] : [];
    draw("landed", actual, atLanding.positions[robot], arrows);
  }
}
