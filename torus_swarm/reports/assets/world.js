// Reconstructs where the robots stand, and in which colours, at any point of a run.

/**
 * The robots' positions and colours at a cursor. Seeking applies only the changes that lie between
 * the old cursor and the new one.
 */
export class World {
  #made = 0;

  constructor(story) {
    this.story = story;
    this.positions = [...story.start];
    this.colours = [...story.startColours];
  }

  seek(cursor) {
    const { changes } = this.story;
    const wanted = this.story.changesAt(cursor);
    while (this.#made < wanted) {
      const { robot, to, colour } = changes[this.#made++];
      if (colour) this.colours[robot] = colour;
      else this.positions[robot] = to;
    }
    while (this.#made > wanted) {
      const { robot, origin, was } = changes[--this.#made];
      if (was) this.colours[robot] = was;
      else this.positions[robot] = origin;
    }
    return this;
  }

  /**
   * The occupied nodes as {node, robots}, keyed by the node as text. The robots in `without` are
   * left out.
   */
  towers(without = new Set()) {
    const towers = new Map();
    this.positions.forEach((node, robot) => {
      if (without.has(robot)) return;
      const key = String(node);
      if (!towers.has(key)) towers.set(key, { node, robots: [] });
      towers.get(key).robots.push(robot);
    });
    return towers;
  }
}

/** The nodes on which a robot, or any, has stood between two cursors. */
export function visitedBetween(story, from, to, only = null) {
  const world = new World(story).seek(from);
  const counts = (robot) => only === null || robot === only;
  const later = story.changes.slice(story.changesAt(from), story.changesAt(to));
  const nodes = [
    ...world.positions.filter((_, robot) => counts(robot)),
    ...later.filter(({ robot }) => counts(robot)).map((change) => change.to),
  ];
  return [...new Map(nodes.map((node) => [String(node), node])).values()];
}
