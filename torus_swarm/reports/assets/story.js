// The run, and what holds at any point of it. A cursor counts the events that have happened.

/** How many leading items pass a test that, once failed, fails for all the rest. */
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

const records = ({ fields, rows }) =>
  rows.map((row) => {
    const record = {};
    fields.forEach((field, index) => (record[field] = row[index]));
    return record;
  });

export class Story {
  constructor(data) {
    [this.rows, this.cols] = data.torus;
    this.start = data.start;
    this.hosts = data.hosts;
    this.times = data.times;
    this.repeatsFrom = data.repeatsFrom;
    this.changes = records(data.changes);
    this.faults = records(data.faults);
    this.phases = records(data.phases);
    this.moves = this.changes.filter((change) => change.look !== null);
    this.staleMoves = this.moves.filter((move) => move.stale);

    const cycles = records(data.cycles).sort((one, other) => one.look - other.look);
    this.looks = cycles.map((cycle) => cycle.look);
    for (const move of this.moves) {
      move.cycle = cycles[countWhile(this.looks, (look) => look < move.look)];
      move.cycle.move = move;
    }
    this.lanes = this.start.map(() => ({ cycles: [], faults: [] }));
    this.sharedLane = { cycles: [], faults: [] };
    for (const cycle of cycles) this.lanes[cycle.robot].cycles.push(cycle);
    for (const fault of this.faults)
      (this.lanes[fault.robot] ?? this.sharedLane).faults.push(fault);
    this.lastingFaults = this.faults.filter((fault) => fault.lasting);

    // Beats are what playing and stepping stop at: changes, and errors of the algorithm.
    const errors = cycles
      .filter((cycle) => cycle.outcome === "error")
      .map((cycle) => ({ event: cycle.end, robot: cycle.robot, cycle }));
    this.beats = [...this.changes, ...errors].sort((one, other) => one.event - other.event);

    // Nothing happens while the robots join.
    this.last = this.times.length;
    this.first = Math.min(this.looks[0] ?? this.last, this.faults[0]?.event ?? this.last);
  }

  changesAt = (cursor) => countBefore(this.changes, cursor);
  movesAt = (cursor) => countBefore(this.moves, cursor);
  beatAt = (cursor) => lastBefore(this.beats, cursor);
  phaseAt = (cursor) => this.phases[countWhile(this.phases, ({ since }) => since <= cursor) - 1];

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

  /** The moves that have been decided and have not landed. */
  heldAt(cursor) {
    return this.lanes
      .map(({ cycles }) => cycles[countWhile(cycles, ({ look }) => look < cursor) - 1]?.move)
      .filter((move) => move && move.event >= cursor);
  }

  /** The crashes and Byzantine turns so far. */
  faultyAt = (cursor) => this.lastingFaults.slice(0, countBefore(this.lastingFaults, cursor));
}

/** Where the robots stand. Seeking costs only the changes that lie between two cursors. */
export class World {
  #made = 0;

  constructor(story) {
    this.story = story;
    this.positions = [...story.start];
  }

  seek(cursor) {
    const { changes } = this.story;
    const wanted = this.story.changesAt(cursor);
    while (this.#made < wanted) {
      const { robot, to } = changes[this.#made++];
      this.positions[robot] = to;
    }
    while (this.#made > wanted) {
      const { robot, origin } = changes[--this.#made];
      this.positions[robot] = origin;
    }
    return this;
  }

  key = ([row, col]) => row * this.story.cols + col;

  /** The occupied nodes as {node, height}, by `key`. One robot may be left out. */
  towers(without) {
    const towers = new Map();
    this.positions.forEach((node, robot) => {
      if (robot === without) return;
      const key = this.key(node);
      towers.set(key, { node, height: (towers.get(key)?.height ?? 0) + 1 });
    });
    return towers;
  }
}
