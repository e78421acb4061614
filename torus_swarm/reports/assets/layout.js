// Geometry on a layout, which says where a space's nodes are drawn (see reports/layout.py). Lengths
// are in hops, and each node is a [row, col] cell.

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

/** The point at an offset from a node. The offset is rotated by the node's angle. */
export function near({ places, size }, [row, col], [right, down]) {
  const [x, y, angle] = places[row * size[1] + col] ?? [col, row, 0];
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  return [x + right * cos - down * sin, y + right * sin + down * cos];
}

/**
 * The point at which a place is drawn. A place is a node, or {node, step, share} for a point part
 * of the way along a step from a node.
 */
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

/** The nodes within `hops` of a node, in a layout that lists each node's neighbours. */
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
