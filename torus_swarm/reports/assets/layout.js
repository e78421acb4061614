// A layout as reports/layouts.py describes it. Its lengths are in hops.

const modulo = (value, length) => ((value % length) + length) % length;

export const plus = (one, other, times = 1) =>
  one.map((value, axis) => value + times * other[axis]);
export const wrap = ({ size }, node) => node.map((value, axis) => modulo(value, size[axis]));

/** The step from a node to its neighbour, across the edge if need be. */
export const stepOf = ({ size }, { origin, to }) =>
  plus(to, origin, -1).map((hops, axis) => hops && modulo(hops + 1, size[axis]) - 1);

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
