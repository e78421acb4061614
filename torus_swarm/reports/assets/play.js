// The page of a game. It shows the run so far, and sends the player's orders.

import { badge, byId, html, pageData, show } from "dom";
import { Editor, TONES } from "editor";
import { bindKey } from "keys";
import { Link } from "link";
import { RobotPanel } from "robot-panel";
import { Story } from "story";
import { showSummary } from "summary";
import { Viewer } from "viewer";

const link = new Link({ onState: showState, onMessage: tell });
const panel = new RobotPanel(link, () => viewer);
const editor = new Editor((start) => link.send({ type: "begin", start }));
let viewer;
let take;
let remark = "";
let isHinting = true;
/** How many beats of the next take the player has seen, if the rest are to be played. */
let beatsSeen = null;

/** The line always says something, so that the board never moves under the pointer. */
function tell(text, tone = "held") {
  show("message", text || hint());
  byId("message").className = `notice ${text ? tone : "grid"}`;
  isHinting = !text;
}

function hint() {
  const { run, table } = link.state;
  if (run.summary.verdict) return "The game is over. Undo, step back and branch, or save it.";
  if (table.driver === "record") return "New processes are replaying the game…";
  if (table.driver !== "player") return `The adversary ${table.driver} is the scheduler now.`;
  const second = run.rounds ? "to end the round" : "to let its move land";
  return `You are the scheduler. Click a robot to let it look, and again ${second}.`;
}

function showState(state) {
  const { table, run } = state;
  // The picture stays while new processes replay the game.
  if (table.driver === "record" && viewer) return;
  const [story, before] = [new Story(run), viewer?.player];
  const wasAtEnd = before?.playing || before?.cursor === before?.story.last;
  const { cursor, progress } = before ?? {};
  before?.stop();
  showSummary(story, run.summary, { name: "playing" });
  show("start-class", badge(`${state.startClass} start`, TONES[state.startClass]));
  showButtons(state);
  if (table.remark && table.remark !== remark) tell(table.remark, "unsure");
  else if (isHinting) tell("");
  remark = table.remark;

  panel.take(story, state);
  viewer = new Viewer(story, panel, { timed: true });
  const { player } = viewer;
  if (state.take === take && wasAtEnd) player.playFrom(cursor, progress);
  else if (state.take === take) player.seek(cursor);
  else if (beatsSeen === null) player.seek(story.last);
  else player.playFrom((story.beats[beatsSeen - 1]?.event ?? -1) + 1);
  if (table.driver !== "record") take = state.take;
  viewer.redraw();
}

/** A list that stays the same keeps what is chosen in it. */
function offer(id, names, preferred) {
  if (String([...byId(id).options].map(({ value }) => value)) === String(names)) return;
  show(id, ...names.map((name) => html("option", {}, name)));
  if (names.includes(preferred)) byId(id).value = preferred;
}

function showButtons({ table, run, canUndo, adversaries }) {
  offer("adversary", adversaries, adversaries[0] === "none" ? "stale" : adversaries[0]);
  const over = run.summary.verdict !== null;
  const mine = table.driver === "player" || table.driver === "record";
  byId("undo").disabled = !canUndo;
  byId("win").disabled = byId("adversary").disabled = over || !mine;
  byId("hand-over").disabled = over;
  byId("hand-over").textContent = mine ? "Hand over to" : "Take back from";
  byId("hand-over").setAttribute("aria-pressed", !mine);
}

/** For requests that take a while: say what is going on. */
function announce(text, request) {
  return link.send(() => {
    tell(text);
    return request;
  });
}

async function askToWin() {
  link.send(() => void (beatsSeen = viewer.story.beats.length));
  await announce("The checker is searching the schedules from here…", { type: "win" });
  beatsSeen = null;
}

function handOver() {
  const mine = link.state.table.driver === "player";
  return { type: "handover", driver: mine ? byId("adversary").value : "player" };
}

async function loadFile({ target }) {
  const [file] = target.files;
  if (!file) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  target.value = "";
  announce("Loading…", { type: "load", content });
}

// A button's id, its key, and what both do.
const actions = [
  ["undo", "u", () => announce("New processes are replaying the game…", { type: "undo" })],
  ["win", "w", askToWin],
  ["hand-over", "h", () => link.send(handOver)],
  ["edit", "e", () => editor.open(viewer.story)],
  ["load", "o", () => byId("file").click()],
  ["reload", "r", () => announce("Loading the algorithm…", { type: "reload" })],
  ["save", "k", () => link.send({ type: "save" })],
];
for (const [id, key, act] of actions) {
  byId(id).onclick = act;
  bindKey(key, act);
}
byId("file").onchange = loadFile;
byId("board").onclick = ({ offsetX, offsetY }) =>
  panel.click(viewer.board.robotsAt([offsetX, offsetY]));
offer("fault", pageData().faults, "restart");
addEventListener("resize", () => viewer?.redraw());
