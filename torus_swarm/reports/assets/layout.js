// A layout as reports/layouts.py describes it. Its lengths are in hops.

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

/** A place is a node, or lies between two. */
export function pointOf(layout, place) {
  const node = place.map(Math.round);
  const [down, right] = plus(place, node, -1);
  return near(layout, wrap(layout, node), [right * layout.hop, down * layout.hop]);
}
