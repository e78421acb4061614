// A layout as reports/layout.py describes it. Its lengths are in hops, and its nodes are cells.

const modulo = (value, length) => ((value % length) + length) % length;

export const plus = (one, other, times = 1) =>
  one.map((value, axis) => value + times * other[axis]);
export const wrap = ({ size, wraps }, node) =>
  wraps ? node.map((value, axis) => modulo(value, size[axis])) : node;

export const isNode = ({ size, obstacles }, node) =>
  node.every((value, axis) => value >= 0 && value < size[axis]) &&
  !obstacles.some(([row, col]) => row === node[0] && col === node[1]);

/** The step from a node to its neighbour, across the edge if need be. */
export const stepOf = ({ size, wraps }, { origin, to }) =>
  plus(to, origin, -1).map((hops, axis) =>
    wraps ? hops && modulo(hops + 1, size[axis]) - 1 : hops,
  );

export const nodesOf = ({ size: [rows, cols] }) =>
  Array.from({ length: rows * cols }, (_, index) => [Math.floor(index / cols), index % cols]);

/** The offset turns with the node. */
export function near({ places, size }, [row, col], [right, down]) {
  const [x, y, angle] = places[row * size[1] + col] ?? [col, row, 0];
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  return [x + right * cos - down * sin, y + right * sin + down * cos];
}

/** A place is a node, or {node, step, share} for a point on the way from a node. */
export function pointOf(layout, place) {
  if (Array.isArray(place)) return near(layout, place, [0, 0]);
  const { node, step, share } = place;
  if (layout.neighbours.length > 0) {
    const [from, to] = [node, plus(node, step)].map((end) => pointOf(layout, end));
    return plus(from, plus(to, from, -1), share);
  }
  // Half way across an edge, a robot comes in on the other side.
  const [nearest, rest] = share < 0.5 ? [node, share] : [wrap(layout, plus(node, step)), share - 1];
  return near(layout, nearest, plus([0, 0], [step[1], step[0]], rest * layout.hop));
}

/** The nodes within so many hops of one, in a layout that lists its neighbours. */
export function nodesWithin({ neighbours }, [, home], hops) {
  const reached = new Map([[home, 0]]);
  for (const [node, distance] of reached) {
    const next = distance < hops ? neighbours[node].filter((each) => !reached.has(each)) : [];
    for (const each of next) reached.set(each, distance + 1);
  }
  return [...reached.keys()].map((node) => [0, node]);
}

/** A node as a player would type it. */
export const spelling = ({ names, size }, [row, col]) =>
  names[col] ?? (size[0] === 1 ? String(col) : `${row}, ${col}`);
