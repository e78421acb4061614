// Indexes the events of a run, and says what holds at any point of it. A "cursor" is such a point:
// the number of events that have happened. A "beat" is an event at which stepping stops, such as a
// move. In a synchronous run, all looks of a round share one event, and so do all of its changes.

import { stepOf } from "layout";

/**
 * Count the leading items that pass a test, by binary search. Once an item fails the test, all
 * later items must fail it too.
 */
export function countWhile(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

const countBefore = (items, cursor) => countWhile(items, (item) => item.event < cursor);
const lastBefore = (items, cursor) => items[countBefore(items, cursor) - 1];

export const isStale = ({ stale_from }, cursor) => stale_from !== null && stale_from < cursor;

const records = ({ fields, rows }) =>
  rows.map((row) => {
    const record = {};
    fields.forEach((field, index) => (record[field] = row[index] ?? null));
    return record;
  });

export class Story {
  constructor(data) {
    Object.assign(this, data);
    // The page of a long run has only an excerpt. `skipped` counts what came before it.
    this.times = new Array(this.skipped.events).fill(data.times[0]).concat(data.times);
    this.startColours = [...data.colours];
    this.phases = records(data.phases);
    this.rounds = data.rounds && records(data.rounds);
    this.faults = records(data.faults);
    this.placements = data.start.map(() => []);
    for (const each of records(data.placements)) this.placements[each.robot].push(each);

    this.changes = records(data.changes);
    this.moves = this.changes.filter(({ kind }) => kind === "move");
    this.cycles = records(data.cycles).sort((one, other) => one.look - other.look);
    this.#fillLanes();
    this.staleMoves = this.moves.filter((move) => move.stale);
    this.beats = this.#findBeats();

    // The story begins at the first look or fault, since nothing happens while robots join.
    this.last = this.times.length;
    const starts = [this.cycles[0]?.look ?? this.last, this.faults[0]?.event ?? this.last];
    this.first = Math.max(this.skipped.events, Math.min(...starts));
  }

  /** Sort cycles and faults by robot, and join each cycle to its move and its change of colour. */
  #fillLanes() {
    this.lanes = this.start.map(() => ({ cycles: [], faults: [], lights: [] }));
    this.sharedLane = { cycles: [], faults: [], lights: [] };
    for (const cycle of this.cycles) this.lanes[cycle.robot].cycles.push(cycle);
    for (const fault of this.faults) {
      (this.lanes[fault.robot] ?? this.sharedLane).faults.push(fault);
    }
    for (const change of this.changes) {
      const { robot, kind, look } = change;
      if (change.colour) {
        change.was = this.lanes[robot].lights.at(-1)?.colour ?? this.startColours[robot];
        this.lanes[robot].lights.push(change);
      }
      if (look === null) continue;
      change.cycle = this.cycleAt(robot, look + 1);
      change.cycle[kind] = change;
      if (kind !== "move") continue;
      change.stale = isStale(change.cycle, Infinity);
      change.step = stepOf(this.layout, change);
    }
  }

  /**
   * List the beats, each with its acts. An act is a move, a change of colour, an error, or a stay
   * in a round in which nothing changes.
   */
  #findBeats() {
    const changesAt = new Set(this.changes.map(({ event }) => event));
    const isIdleRound = ({ outcome, end }) =>
      this.rounds && outcome === "stay" && !changesAt.has(end);
    const others = this.cycles
      .filter((cycle) => cycle.outcome === "error" || isIdleRound(cycle))
      .map((cycle) => ({ kind: cycle.outcome, event: cycle.end, robot: cycle.robot, cycle }));
    const beats = [];
    for (const act of [...this.changes, ...others].sort((one, other) => one.event - other.event)) {
      if (beats.at(-1)?.event === act.event) beats.at(-1).acts.push(act);
      else beats.push({ event: act.event, acts: [act] });
    }
    return beats;
  }

  changesAt = (cursor) => countBefore(this.changes, cursor);
  movesAt = (cursor) => this.skipped.moves + countBefore(this.moves, cursor);
  roundsAt = (cursor) => this.skipped.rounds + countBefore(this.rounds, cursor);
  /** The move with this number. Moves and rounds are numbered from 1, over the whole run. */
  moveNumbered = (number) => this.moves[number - this.skipped.moves - 1];
  roundNumbered = (number) => this.rounds[number - this.skipped.rounds - 1];
  beatAt = (cursor) => lastBefore(this.beats, cursor);
  phaseAt = (cursor) => this.phases[countWhile(this.phases, ({ since }) => since <= cursor) - 1];

  /** The host of a robot at an event. Before the robot has joined, this is its first host. */
  hostOf(robot, event) {
    const placements = this.placements[robot] ?? [];
    return (lastBefore(placements, event + 1) ?? placements[0])?.host;
  }

  /** The last event before a cursor if it is a fault, and otherwise undefined. */
  faultAt(cursor) {
    const fault = lastBefore(this.faults, cursor);
    return fault?.event === cursor - 1 ? fault : undefined;
  }

  /** The faults that share the last event, as those at the end of a round do. */
  faultsAt = (cursor) =>
    this.faults.slice(countBefore(this.faults, cursor - 1), countBefore(this.faults, cursor));

  /** The cycle of a robot's latest look. */
  cycleAt(robot, cursor) {
    const { cycles } = this.lanes[robot];
    return cycles[countWhile(cycles, ({ look }) => look < cursor) - 1];
  }

  /** The cursor just after the next of these items; undefined if none is left. */
  after(items, cursor) {
    const next = items[countBefore(items, cursor)];
    return next && next.event + 1;
  }

  /** The cursor just after the previous of these items; undefined if there is none. */
  before(items, cursor) {
    const previous = lastBefore(items, cursor - 1);
    return previous && previous.event + 1;
  }

  /** The decisions that are not yet applied: {cycle, step} for a move, or {cycle, colour}. */
  heldAt(cursor) {
    return this.lanes.flatMap((_, robot) => {
      const cycle = this.cycleAt(robot, cursor);
      const held =
        cycle?.held ?? [cycle?.move, cycle?.light].filter((each) => each?.event >= cursor);
      return held.map(({ step, colour, origin }) => ({ cycle, step, colour, origin }));
    });
  }

  /** The changes since a cycle's look, apart from the robot's own light. */
  changesMissedBy = ({ look, light }, cursor) =>
    this.changes
      .slice(this.changesAt(look), this.changesAt(cursor))
      .filter((each) => each !== light);

  /** The crashes and Byzantine turns so far. */
  faultyAt = (cursor) => this.faults.filter(({ lasting, event }) => lasting && event < cursor);
}
