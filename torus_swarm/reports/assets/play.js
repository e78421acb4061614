// The page of a game. It shows the run so far, and sends the player's orders.

import { badge, byId, html, pageData, prose, show } from "dom";
import { Editor, TONES } from "editor";
import { bindButtons } from "keys";
import { Link } from "link";
import { RobotPanel } from "robot-panel";
import { Story } from "story";
import { showSummary, showTraceback } from "summary";
import { Viewer } from "viewer";
import { number } from "words";

const PAST = "This is the past. Branch (B) to play on from here, or go to the present (End).";
const REPLAYING = "New processes are replaying the game…";
const KEPT = "Nothing is lost: Undo brings the game back, and so does reloading mended code.";
/**
 * The player's message and its tone, for each tone of the verdict. A verdict that is good for the
 * algorithm is bad for the player.
 */
const ENDINGS = {
  good: ["You lost: the algorithm met its goal.", "bad"],
  bad: ["You won: the algorithm failed.", "good"],
  unsure: ["Nobody won: this ending says nothing of the algorithm.", "unsure"],
};

const { maxUploadBytes } = pageData();
const link = new Link({ onState: showState, onAnswer: acknowledge, onRefusal: refuse });
const panel = new RobotPanel(link, order, () => viewer);
const editor = new Editor((start) => link.send({ type: "begin", start }));
let viewer;
let shown;
let isHinting = true;
let wasAtPresent = true;
let isReloading = false;
let changesBeforeReload = 0;
/** What the server said of a request whose effects are still under way. */
let acknowledgement;
/** Where the player asked "Can I still win?", so that a winning schedule plays from there. */
let beatsAsked = null;

/**
 * Show a message, or else a hint. The line is never empty, so that the board does not move under
 * the pointer.
 */
function tell(text, tone = "held") {
  show("message", ...prose(text || hint()));
  byId("message").className = `notice ${text ? tone : "grid"}`;
  isHinting = !text;
}

function refuse(reason) {
  isReloading = false;
  tell(reason, "bad");
}

const failingRobot = ({ status }) => status.waiting.find(({ failure }) => failure);

function hint() {
  const { run, status } = link.state;
  const failing = failingRobot(link.state);
  if (status.driver === "record") return REPLAYING;
  if (viewer && !viewer.player.isAtPresent) return PAST;
  if (run.summary.verdict) return "The game is over. Undo, step back and branch, or save it.";
  if (status.driver !== "player") return `The adversary \`${status.driver}\` is the scheduler now.`;
  if (failing) return `The algorithm failed for robot ${failing.robot}. Let it fail, or mend it.`;
  if (!status.is_quiet) return "A robot is still deciding…";
  const second = run.rounds ? "to end the round" : "to let its move land";
  return `You are the scheduler. Click a robot with a green dot to let it look, and again ${second}.`;
}

/**
 * Show the server's reply to a request, but only once the swarm has carried it out, because a
 * replay may stop short.
 */
function acknowledge(text) {
  const { status, run } = link.state;
  const isUnderWay = !status.is_quiet && ["player", "record"].includes(status.driver);
  acknowledgement = isUnderWay ? text : undefined;
  if (isUnderWay) return tell("");
  const hasFailed = isReloading && (failingRobot(link.state) || run.summary.verdict === "error");
  const endsEarlier =
    isReloading && run.summary.verdict && run.changes.rows.length < changesBeforeReload;
  if (status.remark) tell(isReloading ? `${status.remark} ${KEPT}` : status.remark, "unsure");
  else if (hasFailed) tell(`The algorithm was read again, and it fails. ${KEPT}`, "unsure");
  else if (endsEarlier) tell(`The algorithm was read again, and ends sooner. ${KEPT}`, "unsure");
  else tell(text);
  isReloading = false;
}

function showState(state) {
  const { status, run, search, answer } = state;
  byId("searching").hidden = !search;
  show("progress", `The checker is searching: ${search}`);
  show("answer", ...prose(answer));
  // The picture stays while new processes replay the game, and while only the search goes on.
  if (status.driver === "record" && viewer) return;
  if (search && shown?.search) return;
  const [story, before] = [new Story(run), viewer?.player];
  const isSameSession = state.session === shown?.session;
  const { cursor, progress, playing, isAtPresent } = before ?? {};
  before?.stop();
  showSummary(story, { ...run.summary, warning: state.warning }, { name: "playing" });
  if (!run.summary.traceback) showTraceback(failingRobot(state)?.failure);
  show("start-class", badge(`${state.startClass} start`, TONES[state.startClass]));
  showAim(state);
  const [first] = Object.keys(state.adversaries);
  offer("adversary", state.adversaries, first === "none" ? "stale" : first);

  panel.take(story, state);
  viewer = new Viewer(story, panel, { timed: true });
  const { player } = viewer;
  if (isSameSession && (isAtPresent || playing)) player.playFrom(cursor, progress, isAtPresent);
  else if (isSameSession) player.seek(cursor);
  else if (beatsAsked === null) player.seek(story.last);
  else player.playFrom((story.beats[beatsAsked - 1]?.event ?? -1) + 1, 1, true);
  if (!search) beatsAsked = null;
  if (status.driver !== "record") shown = state;
  viewer.onUpdate = showButtons;
  viewer.redraw();
  if (acknowledgement !== undefined) acknowledge(acknowledgement);
  else if (isHinting) tell("");
}

function showAim({ aim, run: { summary } }) {
  const [ending, tone] = summary.verdict ? ENDINGS[summary.tone] : [aim, ""];
  const isUnclaimed = summary.tone === "bad" && summary.outsideTheorem;
  show("aim", ending, isUnclaimed && " It made no claim for this game, though.");
  byId("aim").className = tone;
}

/** Fill a drop-down list. An unchanged list is left alone, so that the player's choice stays. */
function offer(id, glosses, preferred) {
  const [list, names] = [byId(id), Object.keys(glosses)];
  if (String([...list.options].map(({ value }) => value)) === String(names)) return;
  const chosen = names.includes(list.value) ? list.value : undefined;
  show(id, ...names.map((name) => html("option", { title: glosses[name] }, name)));
  list.value = chosen ?? (names.includes(preferred) ? preferred : names[0]);
  list.onchange = () => show(`${id}-gloss`, ...prose(`\`${list.value}\`: ${glosses[list.value]}`));
  list.onchange();
}

function showButtons({ isAtPresent }) {
  const { status, run, canUndo, search } = link.state;
  const isOver = run.summary.verdict !== null;
  const isMine = status.driver === "player" || status.driver === "record";
  for (const id of ["edit", "load", "reload"]) byId(id).disabled = Boolean(search);
  byId("undo").disabled = Boolean(search) || !canUndo;
  byId("win").disabled = Boolean(search) || !isMine || (isOver && isAtPresent);
  byId("hand-over").disabled = Boolean(search) || isOver || (isMine && !isAtPresent);
  byId("adversary").disabled = isOver || !isMine;
  const label = isMine ? "Hand over to" : "Take back from";
  // Replacing the text between press and release would swallow the click.
  if (byId("hand-over").textContent !== label) byId("hand-over").textContent = label;
  byId("hand-over").setAttribute("aria-pressed", !isMine);
  if (isAtPresent !== wasAtPresent) tell("");
  wasAtPresent = isAtPresent;
}

/** Send an order. It changes the present, so it is refused while the board shows the past. */
function order(request) {
  link.send(() => {
    if (!viewer.player.isAtPresent) throw new Error(PAST);
    viewer.player.seek(viewer.story.last);
    return request;
  });
}

/** Send a request that takes a while, and show `text` in the meantime. */
function announce(text, request) {
  link.send(() => {
    tell(text);
    isReloading = request.type === "reload";
    changesBeforeReload = link.state.run.changes.rows.length;
    return request;
  });
}

function askToWin() {
  const { story, player } = viewer;
  player.seek(player.isAtPresent ? story.last : player.cursor);
  beatsAsked = story.beats.filter(({ event }) => event < player.cursor).length;
  return { type: "win", events: player.cursor };
}

function handOver() {
  if (["player", "record"].includes(link.state.status.driver))
    order({ type: "handover", driver: byId("adversary").value });
  else link.send({ type: "handover", driver: "player" });
}

async function loadFile({ target }) {
  const [file] = target.files;
  if (!file) return;
  if (file.size > maxUploadBytes) {
    const [size, most] = [file.size, maxUploadBytes].map((bytes) => number(bytes / 1e6));
    refuse(`The file has ${size} MB, and the page takes ${most}. Name it on the command line.`);
  } else {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    announce("Loading…", { type: "load", content });
  }
  target.value = "";
}

bindButtons([
  ["undo", "u", () => announce(REPLAYING, { type: "undo" })],
  ["win", "w", () => link.send(askToWin)],
  ["stop", "escape", () => link.state.search && link.send({ type: "cancel" })],
  ["hand-over", "h", handOver],
  ["edit", "e", () => editor.open(viewer.story)],
  ["load", "o", () => byId("file").click()],
  ["reload", "r", () => announce("Loading the algorithm…", { type: "reload" })],
  ["save", "k", () => link.send({ type: "save" })],
]);
byId("file").onchange = loadFile;
byId("board").onclick = ({ offsetX, offsetY, shiftKey }) => {
  const robots = viewer.board.robotsAt([offsetX, offsetY]);
  if (shiftKey || robots.length === 0) panel.faults.aimAt(viewer.board.nodeAt([offsetX, offsetY]));
  else panel.click(robots);
};
addEventListener("resize", () => viewer?.redraw());
