// A scene on a canvas.

import { layoutFor } from "layouts";
import { Pen } from "pen";
import { drawNamed, drawTag, drawTower, seatsOf } from "towers";

const FEW_CIRCLES = 12;
const SMALLEST_ARROW_HOP = 16;
const PATCH_SIZES = { sight: 1.005, visited: 0.8, red: 0.95 };

/** A full board has labels, and beyond each edge a faint copy of the opposite one. */
export function drawBoard(canvas, scene, { full }) {
  const board = new Board(new Pen(canvas), scene, full);
  board.layout.clipped(() => board.draw());
  if (full) board.layout.label();
  return board;
}

const distance = ([x, y], [otherX, otherY]) => Math.hypot(x - otherX, y - otherY);

class Board {
  constructor(pen, scene, full) {
    Object.assign(this, { pen, scene, layout: layoutFor(pen, scene, full) });
  }

  draw() {
    const { pen, scene, layout } = this;
    for (const { node, ink } of scene.patches) layout.patch(node, PATCH_SIZES[ink], ink);
    for (const band of scene.bands) layout.band(band);
    layout.grid();
    // A few circles stay visible on however large a torus. Many would hide it.
    const size = scene.circles.length > FEW_CIRCLES ? layout.hop : Math.max(layout.hop, 16);
    for (const { node, ink } of scene.circles) {
      pen.ring(layout.at(node), 0.45 * size, ink, Math.max(0.05 * size, size > 12 ? 1.5 : 0.5));
    }
    for (const arrow of scene.arrows) this.#arrow(arrow);
    for (const tower of scene.towers) {
      const node = layout.inside(tower.node);
      const drawAt = (place) => drawTower(pen, layout.at(place), layout.hop, tower);
      for (const copy of layout.copiesOf(node)) pen.faded(0.16, () => drawAt(copy));
      drawAt(node);
    }
    for (const tag of scene.tags) drawTag(pen, layout.at(tag.node), layout.hop, tag);
    for (const { node, members } of scene.towers) {
      if (members.length === 1 && members[0].isFocus)
        drawNamed(pen, layout.at(layout.inside(node)), layout.hop, members[0]);
    }
  }

  /** The node at a point of the canvas, if there is one. */
  nodeAt(point) {
    const { scene, layout } = this;
    for (let row = 0; row < scene.rows; row++) {
      for (let col = 0; col < scene.cols; col++) {
        if (distance(layout.at([row, col]), point) < 0.5 * layout.hop) return [row, col];
      }
    }
  }

  /** The robots at a point of the canvas: one, unless a tower is too high to show each. */
  robotsAt(point) {
    const { scene, layout } = this;
    const node = this.nodeAt(point);
    const tower = scene.towers.find((tower) => String(tower.node) === String(node));
    if (!tower) return [];
    const robots = tower.members.map(({ robot }) => robot);
    const gaps = seatsOf(layout.at(node), layout.hop, tower)?.map((seat) => distance(seat, point));
    return gaps ? [robots[gaps.indexOf(Math.min(...gaps))]] : robots;
  }

  #arrow({ node, step, ink }) {
    const { pen, layout } = this;
    const [x, y] = layout.at(node);
    const towards = layout.at(node.map((value, axis) => value + 0.6 * step[axis]));
    const length = distance([x, y], towards);
    const [dx, dy] = [(towards[0] - x) / length, (towards[1] - y) / length];
    const size = Math.max(layout.hop, SMALLEST_ARROW_HOP);
    const point = (ahead, aside = 0) => [
      x + size * (ahead * dx - aside * dy),
      y + size * (ahead * dy + aside * dx),
    ];
    pen.line([point(0), point(0.5)], ink, 0.08 * size);
    pen.polygon([point(0.7), point(0.47, 0.15), point(0.47, -0.15)], ink);
  }
}
