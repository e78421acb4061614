// The mirror image in which a robot sees. The bits are those of view.py.

import { modulo } from "scene";

const [FLIP_ROWS, FLIP_COLS, TRANSPOSE] = [1, 2, 4];

/** The coordinates of the view that the algorithm got: the robot at the top left, mirrored. */
export function ownFrame({ rows, cols }, home, recorded) {
  const frame = recorded ?? (rows > cols ? TRANSPOSE : 0);
  const turn = (pair) => (frame & TRANSPOSE ? pair.reverse() : pair);
  const locate = ([row, col]) =>
    turn([
      modulo((row - home[0]) * (frame & FLIP_ROWS ? -1 : 1), rows),
      modulo((col - home[1]) * (frame & FLIP_COLS ? -1 : 1), cols),
    ]);
  const [height, width] = turn([rows, cols]);
  return { rows: height, cols: width, locate };
}
