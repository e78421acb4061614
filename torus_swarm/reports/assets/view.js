// What a robot senses. This follows model/senses.py, and a test compares the two.

import { modulo } from "world";

const [FLIP_ROWS, FLIP_COLS, TRANSPOSE] = [1, 2, 4];

/** A step or an offset in the world, as it looks in a mirror image. */
export function mirrored([down, right], frame) {
  const flipped = [frame & FLIP_ROWS ? -down : down, frame & FLIP_COLS ? -right : right];
  return frame & TRANSPOSE ? flipped.reverse() : flipped;
}

/** The space with the robot at the top left, in the mirror image of its look. */
export function ownFrame({ rows, cols }, home, frame) {
  const [height, width] = frame & TRANSPOSE ? [cols, rows] : [rows, cols];
  const locate = ([row, col]) => {
    const [down, right] = mirrored([row - home[0], col - home[1]], frame);
    return [modulo(down, height), modulo(right, width)];
  };
  return { rows: height, cols: width, locate };
}

/** Each offset within a short sight, and the node there. In a small space, nodes repeat. */
function windowAround({ rows, cols, isRing, model: { sight } }, home) {
  const cells = [];
  const reach = isRing ? 0 : sight;
  for (let down = -reach; down <= reach; down++) {
    for (let right = Math.abs(down) - sight; right <= sight - Math.abs(down); right++) {
      const node = [modulo(home[0] + down, rows), modulo(home[1] + right, cols)];
      cells.push({ offset: [down, right], node });
    }
  }
  return cells;
}

/** None if the robot sees everything. */
export const nodesInSight = (story, home) =>
  story.model.sight === null ? [] : windowAround(story, home).map(({ node }) => node);

/** How many robots it makes out on a node. Weak multiplicity counts no further than two. */
function countOf({ multiplicity }, height, isOwn) {
  if (multiplicity === "none" || (multiplicity.startsWith("local") && !isOwn)) return 1;
  return multiplicity.endsWith("strong") ? height : Math.min(height, 2);
}

function coloursOf({ colours, countColours }, shown) {
  const times = (colour) => shown.filter((each) => each === colour).length;
  const repeated = (colour) => colour.repeat(countColours ? times(colour) : Math.min(times(colour), 1));
  return [...colours].map(repeated).join("");
}

/**
 * A robot's snapshot: its size, and a cell for each place that looks occupied. A cell's `node` is in
 * the world, and its `at` in the snapshot, where a short-sighted robot is in the middle.
 */
export function viewOf(world, { robot, frame, misread }) {
  const { story } = world;
  const { model, isRing } = story;
  const home = world.positions[robot];
  const towers = world.towers();
  if (misread && !towers.delete(world.key(misread))) {
    towers.set(world.key(misread), { node: misread, robots: [] });
  }
  const sense = ({ node, robots }, at, isOwn) => {
    const shown = robots.length ? robots.map((each) => world.colours[each]) : [model.colours[0]];
    const count = countOf(model, shown.length, isOwn);
    return { node, at, isOwn, count, colours: coloursOf(model, shown) };
  };

  if (model.sight === null) {
    const { rows, cols, locate } = ownFrame(story, home, frame);
    const cell = ([key, tower]) => sense(tower, locate(tower.node), key === world.key(home));
    return { rows, cols, own: [0, 0], inSight: [], cells: [...towers].map(cell) };
  }
  const own = [isRing ? 0 : model.sight, model.sight];
  const places = windowAround(story, home).map(({ offset, node }) => ({
    tower: towers.get(world.key(node)),
    at: mirrored(offset, frame).map((hops, axis) => own[axis] + hops),
  }));
  const cells = places
    .filter(({ tower }) => tower)
    .map(({ tower, at }) => sense(tower, at, String(at) === String(own)));
  const inSight = places.map(({ at }) => at);
  return { rows: 2 * own[0] + 1, cols: 2 * own[1] + 1, own, inSight, cells };
}
