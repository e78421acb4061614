// The live page of a running swarm. It keeps asking the server for updates, and draws the present.

import { drawBoard } from "board";
import { badge, byId, html, prose, show } from "dom";
import { paleInkOfHost } from "hosts";
import { entry } from "legend";
import { LiveRun } from "live-run";
import { OrderPanel } from "order-panel";
import { describeMoment, plotLatency, plotMoves } from "plot";
import { TOKEN, askServer, sleep } from "server";
import { counted, total } from "summary";
import { count, number } from "words";

const GONE = "The page's server does not answer. If the run goes on, `torus-swarm watch` attaches.";
const RETRY_MS = 1000;
/** How often the plots and the figures beside them are redrawn. The board changes faster. */
const FIGURES_MS = 500;
const SHORTEST_AXIS_SECONDS = 10;

const run = new LiveRun();
const panel = new OrderPanel(run, drawAll);
let board;
let latencyFrame;
let figuresDrawnAt = -Infinity;
let isFrameRequested = false;

function stateBadge() {
  if (run.end) return badge(run.end.verdict, run.end.tone);
  if (run.state === "reading") {
    return badge(`catching up: ${Math.floor(100 * run.shareRead)}%`, "unsure");
  }
  if (run.state === "starting") {
    return badge(`starting: ${number(run.joined)} of ${number(run.robots.length)}`, "unsure");
  }
  return badge(run.state, run.state === "running" ? "held" : "unsure");
}

function clock(seconds) {
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

function showHead() {
  const title = `${count(run.robots.length, "robot")} on a ${run.space}`;
  document.title = `${run.end?.verdict ?? run.state}: ${title}`;
  show("title", title);
  show("facts", run.facts.join(" · "));
  byId("facts").title = byId("facts").textContent;
  show("state", stateBadge());
  show(
    "totals",
    counted(run.looks, "look"),
    counted(run.moves, "move"),
    !run.isOver && total(number(Math.round(run.rate)), "moves a second"),
    total(clock(run.seconds), run.duration ? `of ${clock(run.duration)}` : "time"),
  );
}

function showLegend() {
  const hosts = run.hasLights || run.hosts.length < 2 ? [] : run.hostNames;
  show(
    "legend",
    entry("round", "robot", "robot, by number; ×5 is a tower"),
    ...hosts.map((name, index) => entry("round lamp", paleInkOfHost(index), `on ${name}`)),
    ...Object.entries(run.lamps).map(([letter, ink]) => entry("round lamp", ink, `colour ${letter}`)),
    entry("round hollow", "held", "chosen"),
    entry("round hollow", "fault", "paused, cut off or Byzantine"),
    entry("round hollow", "bad", "crashed"),
  );
}

/**
 * Say how the run ended, and link to its report. Once the server is gone, show the command that
 * makes the report instead.
 */
function showEnding(isServed) {
  const how = run.end
    ? [html("b", {}, `The run has ended: ${run.end.verdict}. `), ...prose(run.end.why)]
    : [html("b", {}, "The run has died. "), "Its launcher is gone, and left no verdict."];
  const link = html("a", { href: `/report?token=${TOKEN}`, target: "_blank" }, "Open the report");
  const report = isServed
    ? [link, "."]
    : ["The page's server has closed. For the report: ", html("code", {}, run.reportCommand)];
  const repeat = run.end ? [" To repeat the experiment: ", html("code", {}, run.repeatCommand)] : [];
  show("ending", ...how, html("br", {}), ...report, ...repeat);
  byId("ending").className = `notice ${run.end?.tone ?? "unsure"}`;
}

function drawFigures() {
  figuresDrawnAt = performance.now();
  showHead();
  showLegend();
  const { activity, now, hostNames: hosts } = run;
  const seconds = run.isOver ? now || 1 : Math.max(SHORTEST_AXIS_SECONDS, now);
  latencyFrame = plotLatency(byId("latency"), activity, { hosts, seconds, now });
  plotMoves(byId("rate"), activity, { seconds, now });
}

function drawAll() {
  if (!run.state) return;
  figuresDrawnAt = -Infinity;
  draw();
}

function draw() {
  isFrameRequested = false;
  panel.update();
  if (performance.now() > figuresDrawnAt + FIGURES_MS) drawFigures();
  board = drawBoard(byId("board"), run.picture(panel.victim), { full: true });
}

function take(news) {
  if (news.state === "waiting") return show("state", badge("waiting for the run", "unsure"));
  const [before, wasOver] = [run.state, run.isOver];
  run.take(news);
  if (run.state !== before) {
    if (run.isOver) showEnding(true);
    drawAll();
  } else if (!wasOver && !isFrameRequested) {
    // A hidden tab gets no frames, and so draws nothing.
    isFrameRequested = true;
    requestAnimationFrame(draw);
  }
}

/** Keep fetching updates. The server sets the pace, by answering when the next picture is due. */
async function follow() {
  for (let hasFailed = false; ; ) {
    let text;
    try {
      text = await askServer("/news", run.events ?? null, GONE);
    } catch ({ message }) {
      if (run.isOver) return showEnding(false);
      hasFailed = true;
      show("trouble", ...prose(message));
      await sleep(RETRY_MS);
      continue;
    }
    if (hasFailed) show("trouble");
    hasFailed = false;
    take(JSON.parse(text));
  }
}

// Choose on the press, because robots may have moved by the release.
byId("board").onpointerdown = ({ offsetX, offsetY }) =>
  panel.chooseAmong(board?.robotsAt([offsetX, offsetY]) ?? []);
byId("latency").onpointermove = ({ offsetX }) => {
  if (!latencyFrame) return;
  byId("plot-pointed").textContent = describeMoment(run.activity, latencyFrame.timeAt(offsetX));
};
byId("latency").onpointerleave = () => (byId("plot-pointed").textContent = "");
addEventListener("resize", drawAll);
follow();
