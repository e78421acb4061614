// Buttons, the slider and keys.

import { byId, html } from "dom";
import { count, number } from "words";

const SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000];
const SECONDS_A_RUN = 45;

export function connectControls(story, player, timeline) {
  const jump = (items, backwards) =>
    player.seek(backwards ? story.before(items, player.cursor) : story.after(items, player.cursor));
  // A button's id, its key, and what both do.
  const actions = [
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
  ];
  for (const [id, , act] of actions) byId(id).onclick = (event) => act(event.shiftKey);
  document.onkeydown = (event) => {
    const action = actions.find(([, key]) => key === event.key.toLowerCase());
    const ownsKey = event.key === " " && event.target.matches("select, summary, [type=checkbox]");
    if (!action || ownsKey || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action[2](event.shiftKey);
  };
  byId("next-stale").disabled = story.staleMoves.length === 0;
  byId("next-fault").disabled = story.faults.length === 0;

  const slider = Object.assign(byId("scrub"), { min: story.first, max: story.last });
  slider.oninput = () => player.seek(slider.valueAsNumber);

  const speed = byId("speed");
  const fitting = SPEEDS.slice(1).find((beats) => beats * SECONDS_A_RUN >= story.beats.length);
  speed.append(...SPEEDS.map((value) => html("option", { value }, `${count(value, "move")}/s`)));
  speed.value = player.speed = fitting ?? SPEEDS.at(-1);
  speed.onchange = () => (player.speed = Number(speed.value));
}

export function updateControls(story, { cursor, playing }) {
  const label = playing ? "Pause" : "Play";
  // Replacing the text between press and release would swallow the click.
  if (byId("play").textContent !== label) byId("play").textContent = label;
  byId("scrub").value = cursor;
  byId("position").textContent =
    `move ${number(story.movesAt(cursor))} of ${number(story.moves.length)}`;
}
