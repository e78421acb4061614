// Holds the live page's state of the run, and updates it from what reports/watch/feed.py sends.

import { paleInkOfHost } from "hosts";
import { blankPicture } from "picture";

const RECENT_SECONDS = 3;

export class LiveRun {
  /** The robots, each as {node, colour, host}. */
  robots = [];
  #intervals = new Map();
  #periods = new Map();

  /**
   * Apply an update from the server. It lists only the robots, intervals and periods that have
   * changed. Its other fields replace the old values.
   */
  take({ setup, robots, activity, ...latest }) {
    Object.assign(this, setup, latest);
    for (const [robot, node, colour, host] of robots) this.robots[robot] = { node, colour, host };
    if (activity.width !== this.width) this.#intervals.clear();
    this.width = activity.width;
    for (const interval of activity.intervals) this.#intervals.set(interval[0], interval);
    for (const period of activity.periods) this.#periods.set(period.number, period);
    const kept = new Set(activity.periodsKept);
    for (const number of this.#periods.keys()) if (!kept.has(number)) this.#periods.delete(number);
  }

  get isOver() {
    return this.state === "ended" || this.state === "died";
  }

  get hostNames() {
    return this.hosts.map(({ name }) => name);
  }

  get hasLights() {
    return Object.keys(this.lamps).length > 0;
  }

  /** The run's activity, in the form that plot.js takes. */
  get activity() {
    const [intervals, periods] = [this.#intervals, this.#periods].map((map) => [...map.values()]);
    return { width: this.width, intervals, periods };
  }

  /** The moves a second in the last whole intervals, which cover a second or more. */
  get rate() {
    const current = Math.floor(this.now / this.width);
    const span = Math.min(current, Math.ceil(1 / this.width));
    let moves = 0;
    for (let back = 1; back <= span; back++) moves += this.#intervals.get(current - back)?.[1] ?? 0;
    return span ? moves / (span * this.width) : 0;
  }

  /** A host's latest median latency in milliseconds, or undefined if it has been silent. */
  latencyOf(host) {
    const current = Math.floor(this.now / this.width);
    for (let back = 0; back <= Math.ceil(RECENT_SECONDS / this.width); back++) {
      const waits = this.#intervals.get(current - back)?.[2].find(([name]) => name === host);
      if (waits) return waits[1];
    }
    return undefined;
  }

  /** The picture for the board. `victim` is the chosen robot's number or host's name. */
  picture(victim) {
    const [crashed, struck, hosts] = [new Set(this.crashed), new Set(this.struck), this.hostNames];
    const hostInks = new Map(hosts.map((name, index) => [name, paleInkOfHost(index)]));
    const isByHost = hosts.length > 1;
    const towers = new Map();
    this.robots.forEach(({ node, colour, host }, robot) => {
      const key = node[0] * this.layout.size[1] + node[1];
      if (!towers.has(key)) towers.set(key, { node, members: [], note: "" });
      const tower = towers.get(key);
      const isChosen = robot === victim || (isByHost && host === victim);
      const halo = crashed.has(robot) ? "bad" : struck.has(robot) ? "fault" : isChosen && "held";
      const lamp = this.lamps[colour] ?? (isByHost ? hostInks.get(host) : undefined);
      tower.members.push({ robot, label: robot, lamp, halo, isFocus: robot === victim });
      if (!tower.note.includes(colour)) tower.note += colour;
    });
    return { ...blankPicture(this.layout), towers: [...towers.values()] };
  }
}
