// Connects the playback buttons, the slider and their keys to the player.

import { byId, html } from "dom";
import { bindButtons } from "keys";
import { count, number } from "words";

const SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000];
const SECONDS_A_RUN = 45;

/** The speed that the reader chose. It is kept here, since a game reconnects after each order. */
let chosenSpeed;

const unitOf = (story) => (story.rounds ? "round" : "move");

export function connectControls(story, player, timeline) {
  // Jumping wraps round to the first item, because the page of a failure opens at its end.
  const next = (items) => story.after(items, player.cursor) ?? story.after(items, 0);
  const jump = (items, backwards) =>
    player.seek(backwards ? story.before(items, player.cursor) : next(items));
  bindButtons([
    ["play", " ", () => player.toggle()],
    ["first", "home", () => player.seek(story.first)],
    ["last", "end", () => player.seek(story.last)],
    ["back", "arrowleft", (shift) => (shift ? player.seek(player.cursor - 1) : player.back())],
    [
      "forward",
      "arrowright",
      (shift) => (shift ? player.seek(player.cursor + 1) : player.forward()),
    ],
    ["next-stale", "s", (shift) => jump(story.staleMoves, shift)],
    ["next-fault", "f", (shift) => jump(story.faults, shift)],
    ["zoom-in", "+", () => timeline.zoom(2)],
    ["zoom-out", "-", () => timeline.zoom(1 / 2)],
  ]);
  byId("next-stale").hidden = Boolean(story.rounds);
  byId("next-stale").disabled = story.staleMoves.length === 0;
  byId("next-fault").disabled = story.faults.length === 0;

  const slider = Object.assign(byId("scrub"), { min: story.first, max: story.last });
  slider.oninput = () => player.seek(slider.valueAsNumber);

  const speed = byId("speed");
  const fitting = SPEEDS.slice(1).find((beats) => beats * SECONDS_A_RUN >= story.beats.length);
  const option = (value) => html("option", { value }, `${count(value, unitOf(story))}/s`);
  speed.replaceChildren(...SPEEDS.map(option));
  speed.value = player.speed = chosenSpeed ?? fitting ?? SPEEDS.at(-1);
  speed.onchange = () => (player.speed = chosenSpeed = Number(speed.value));
}

export function updateControls(story, { cursor, playing }) {
  const label = playing ? "Pause" : "Play";
  // Replacing the text between press and release would swallow the click.
  if (byId("play").textContent !== label) byId("play").textContent = label;
  byId("scrub").value = cursor;
  const [done, all] = story.rounds
    ? [story.roundsAt(cursor), story.summary.rounds]
    : [story.movesAt(cursor), story.movesAt(Infinity)];
  byId("position").textContent = `${unitOf(story)} ${number(done)} of ${number(all)}`;
}
