// Handles the timeline's scrolling, zooming and pointing, and follows the cursor. lanes.js paints
// it.

import { Axis } from "axis";
import { byId, show } from "dom";
import { GUTTER, HEADER, RIGHT_MARGIN, paintLanes } from "lanes";
import { count, deedsOf, duration, number } from "words";

const [THINNEST_LANE, THICKEST_LANE, ROOM_FOR_LANES] = [12, 24, 190];
const EVENTS_FIRST_IN_VIEW = 4000;
const REACH_PIXELS = 5;
const OUTCOMES = {
  stay: "looked and stayed",
  error: "looked, and its algorithm failed",
  lost: "looked, and the answer was lost",
  open: "looked, and had not answered by the end",
};

/**
 * List the lanes, one for each robot. With several hosts, each host has a lane above those of its
 * robots. A robot that has changed host has a lane under each host, with what it did there.
 */
function lanesByHost(story) {
  const robots = story.lanes.map((lane, robot) => {
    return { ...lane, robot, host: story.hostOf(robot, 0), label: `robot ${robot}` };
  });
  const hosts = [...new Set(story.placements.flat().map(({ host }) => host))].sort();
  if (hosts.length < 2) return robots;
  const allPeriods = story.timing?.activity.periods ?? [];
  const partOn = (host, lane) => {
    const isHere = (event) => story.hostOf(lane.robot, event) === host;
    const cycles = lane.cycles.filter(({ look }) => isHere(look));
    return { ...lane, host, cycles, faults: lane.faults.filter(({ event }) => isHere(event)) };
  };
  const groups = hosts.flatMap((host) => {
    const periods = allPeriods.filter((period) => period.hosts.includes(host));
    const own = robots.filter(({ robot }) => story.placements[robot].some((p) => p.host === host));
    const heading = { cycles: [], faults: [], lights: [], host, periods, label: host };
    return [heading, ...own.map((lane) => partOn(host, lane))];
  });
  return [...groups, ...robots.filter(({ host }) => host === undefined)];
}

export class Timeline {
  #cursor;

  constructor(story, seek) {
    const shared = story.sharedLane.faults.length ? [{ ...story.sharedLane, label: "all" }] : [];
    this.story = story;
    this.#cursor = story.first;
    this.lanes = [...shared, ...lanesByHost(story)];
    const fitting = Math.floor(ROOM_FOR_LANES / this.lanes.length);
    this.laneHeight = Math.max(THINNEST_LANE, Math.min(THICKEST_LANE, fitting));
    this.axis = new Axis(story);
    this.axis.byClock = byId("by-clock").checked;
    this.axis.zoom((story.last - story.first) / EVENTS_FIRST_IN_VIEW, 0);
    this.scroller = byId("timeline");
    this.canvas = byId("lanes");
    this.scroller.style.setProperty("--whole", `${HEADER + this.lanes.length * this.laneHeight}px`);
    this.#listen(seek);
  }

  get scrolled() {
    return this.scroller.scrollTop;
  }

  get #width() {
    return this.canvas.clientWidth - GUTTER - RIGHT_MARGIN;
  }

  draw() {
    paintLanes(this.canvas, this);
    this.#placePlayhead();
    this.#tellOfHiddenLanes();
  }

  zoom(factor, value = this.axis.valueAt(this.#cursor)) {
    this.axis.zoom(factor, value);
    this.draw();
  }

  follow({ cursor, playing }) {
    this.#cursor = cursor;
    const turned = this.axis.reveal(this.axis.valueAt(cursor));
    if (turned) this.draw();
    else this.#placePlayhead();
    const latest = this.story.faultAt(cursor) ?? this.story.beatAt(cursor)?.acts[0];
    // Chasing every mover during play would leave the reader no way to scroll.
    if ((turned || !playing) && latest?.event === cursor - 1) this.#scrollTo(latest);
  }

  #placePlayhead() {
    const share = this.axis.share(this.axis.valueAt(this.#cursor));
    byId("playhead").hidden = share < 0 || share > 1;
    byId("playhead").style.left = `${GUTTER + share * this.#width}px`;
  }

  #tellOfHiddenLanes() {
    const { scrollHeight, clientHeight } = this.scroller;
    const [above, below] = [this.scrolled, scrollHeight - clientHeight - this.scrolled].map(
      (pixels) => Math.round(pixels / this.laneHeight),
    );
    const sides = [
      above > 0 && `↑ ${count(above, "more lane")}`,
      below > 0 && `↓ ${count(below, "more lane")}`,
    ].filter(Boolean);
    show("hidden-lanes", sides.length > 0 && `${sides.join(", ")}: scroll the timeline`);
  }

  #scrollTo({ robot, event }) {
    const host = this.story.hostOf(robot, event);
    const index = this.lanes.findIndex((lane) => lane.robot === robot && lane.host === host);
    const top = index * this.laneHeight;
    const room = this.scroller.clientHeight - HEADER;
    const hidden = top < this.scrolled || top + this.laneHeight > this.scrolled + room;
    if (hidden) this.scroller.scrollTop = top - room / 2;
  }

  #listen(seek) {
    const { canvas, axis } = this;
    this.scroller.onscroll = () => this.draw();
    byId("by-clock").onchange = ({ target }) => {
      axis.byClock = target.checked;
      axis.reveal(axis.valueAt(this.#cursor));
      this.draw();
    };
    canvas.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 200), this.#valueAt(event.offsetX));
    };
    let isDragging = false;
    canvas.onpointerdown = () => (isDragging = false);
    // A finger that scrolls the lanes makes no click.
    canvas.onclick = (event) => {
      if (isDragging) return;
      const { fault, cycle } = this.#under(event);
      const target = fault ?? cycle?.move ?? cycle?.light;
      seek(target ? target.event + 1 : axis.cursorAt(this.#valueAt(event.offsetX)));
    };
    canvas.onpointermove = (event) => {
      isDragging ||= event.pointerType === "mouse" && event.buttons > 0 && event.movementX !== 0;
      if (isDragging && event.buttons) seek(axis.cursorAt(this.#valueAt(event.offsetX)));
      byId("pointed").textContent = this.#describe(this.#under(event));
    };
    canvas.onpointerleave = () => (byId("pointed").textContent = "");
  }

  #valueAt(x) {
    return this.axis.value(Math.max(0, Math.min(1, (x - GUTTER) / this.#width)));
  }

  /** The lane under the pointer, and the fault and the cycle there. */
  #under({ offsetX, offsetY }) {
    const lane = this.lanes[Math.floor((offsetY - HEADER + this.scrolled) / this.laneHeight)];
    if (!lane || offsetY < HEADER) return {};
    const [low, high] = [-REACH_PIXELS, REACH_PIXELS].map((reach) =>
      this.#valueAt(offsetX + reach),
    );
    const near = (from, to) => this.axis.valueOf(from) <= high && this.axis.valueOf(to) >= low;
    const cycles = lane.cycles.filter(({ look, end }) => near(look, end));
    return {
      lane,
      fault: lane.faults.find(({ event }) => near(event, event)),
      cycle: cycles.find(({ move }) => move) ?? cycles[0],
    };
  }

  #describe({ lane, fault, cycle }) {
    if (!lane) return "";
    const { host, periods } = lane;
    if (periods) return [`Host ${host}`, ...periods.map(({ label }) => label)].join(" · ");
    const who =
      lane.robot === undefined ? "All" : `Robot ${lane.robot}${host ? ` on ${host}` : ""}`;
    if (fault)
      return `${who}: ${fault.name}${fault.duration ? ` for ${duration(fault.duration)}` : ""}`;
    if (!cycle) return who;
    const { move, light, rule } = cycle;
    if (!move && !light) return `${who} ${OUTCOMES[cycle.outcome]}`;
    const name = move ? `${this.#nameOf(move)}, ` : "";
    return `${who}: ${name}${deedsOf(cycle, this.story)}${rule ? `, by ${rule}` : ""}`;
  }

  #nameOf({ event, stale }) {
    const { story } = this;
    if (story.rounds) return `round ${number(story.roundsAt(event + 1))}`;
    return `${stale ? "stale " : ""}move ${number(story.movesAt(event + 1))}`;
  }
}
