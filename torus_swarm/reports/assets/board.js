// The torus, cut open and laid flat.

import { Pen } from "pen";
import { modulo } from "scene";

const LARGEST_HOP = 84;
const SMALLEST_COUNTED_HOP = 17;
const FEW_CIRCLES = 12;
const LABELS = { left: 24, top: 18, right: 52, bottom: 18 };
const NO_LABELS = { left: 0, top: 0, right: 0, bottom: 0 };

/** A full board has labels, and beyond each edge a faint copy of the opposite one. */
export function drawBoard(canvas, scene, { full }) {
  const board = new Board(new Pen(canvas), scene, full);
  board.draw();
  if (full) board.label();
}

class Board {
  constructor(pen, scene, full) {
    const { left, top, right, bottom } = full ? LABELS : NO_LABELS;
    const [width, height] = [pen.width - left - right, pen.height - top - bottom];
    // How far the picture reaches beyond the outermost nodes, in hops.
    const reach = full ? 1.4 : 0.7;
    const [across, down] = [scene.cols - 1 + 2 * reach, scene.rows - 1 + 2 * reach];
    const hop = Math.max(0.1, Math.min(width / across, height / down, LARGEST_HOP));
    const x = left + (width - across * hop) / 2;
    const y = top + (height - down * hop) / 2;
    Object.assign(this, { pen, scene, full, reach, hop });
    this.frame = { x, y, width: across * hop, height: down * hop };
  }

  at([row, col]) {
    const { frame, reach, hop } = this;
    return [frame.x + (col + reach) * hop, frame.y + (row + reach) * hop];
  }

  draw() {
    const { pen, scene, frame, hop } = this;
    pen.clipped(frame.x, frame.y, frame.width, frame.height, () => {
      for (const ring of scene.rings) this.band(ring);
      this.grid();
      if (this.full) pen.faded(0.2, () => this.copies());
      // A few circles stay visible on however large a torus. Many would hide it.
      const size = scene.circles.length > FEW_CIRCLES ? hop : Math.max(hop, 16);
      for (const { node, colour } of scene.circles) {
        pen.ring(this.at(node), 0.39 * size, colour, Math.max(0.05 * size, size > 12 ? 1.5 : 0.5));
      }
      for (const arrow of scene.arrows) this.arrow(arrow);
      for (const tower of scene.towers) this.tower(tower, this.inside(tower.node));
    });
  }

  /** Half way across an edge, a robot comes in on the other side. */
  inside([row, col]) {
    return [modulo(row + 0.5, this.scene.rows) - 0.5, modulo(col + 0.5, this.scene.cols) - 0.5];
  }

  band({ index, colour }) {
    const { pen, scene, frame, hop } = this;
    const [x, y] = this.at([index - 0.45, index - 0.45]);
    if (scene.rows < scene.cols) pen.box(frame.x, y, frame.width, 0.9 * hop, `${colour}band`);
    else pen.box(x, frame.y, 0.9 * hop, frame.height, `${colour}band`);
  }

  grid() {
    const { pen, hop, reach } = this;
    const { rows, cols } = this.scene;
    const width = Math.min(1.25, hop / 14);
    const ring = (length, node) => {
      const stretch = (from, to) => [this.at(node(from)), this.at(node(to))];
      pen.line(stretch(0, length - 1), "grid", width);
      pen.line(stretch(0, -reach), "grid", width, [3, 4]);
      pen.line(stretch(length - 1, length - 1 + reach), "grid", width, [3, 4]);
    };
    for (let row = 0; row < rows; row++) ring(cols, (col) => [row, col]);
    for (let col = 0; col < cols; col++) ring(rows, (row) => [row, col]);
    if (hop < SMALLEST_COUNTED_HOP) return;
    for (let row = 0; row < rows; row++) {
      for (let col = 0; col < cols; col++) pen.disc(this.at([row, col]), 0.055 * hop, "grid");
    }
  }

  copies() {
    const { rows, cols, towers } = this.scene;
    const images = (value, length) =>
      [value, value - length, value + length].filter((image) => image > -2 && image < length + 1);
    for (const tower of towers) {
      const [row, col] = this.inside(tower.node);
      const nodes = images(row, rows).flatMap((r) => images(col, cols).map((c) => [r, c]));
      for (const node of nodes.slice(1)) this.tower(tower, node);
    }
  }

  tower({ height, colour }, node) {
    const { pen, hop } = this;
    const counted = hop >= SMALLEST_COUNTED_HOP;
    const [lone, tall] = counted ? [0.24, 0.31] : [0.32, 0.52];
    const radius = Math.max((height > 1 ? tall : lone) * hop, colour ? 3.5 : 0.75);
    pen.disc(this.at(node), radius, colour ?? "robot");
    if (height > 1 && counted) {
      const size = Math.min(0.38, 0.8 / String(height).length) * hop;
      pen.text(this.at(node), height, size, "paper");
    }
  }

  arrow({ node, step: [dy, dx], colour }) {
    const [x, y] = this.at(node);
    const size = Math.max(this.hop, 16);
    const point = (ahead, aside = 0) => [
      x + size * (ahead * dx - aside * dy),
      y + size * (ahead * dy + aside * dx),
    ];
    this.pen.line([point(0), point(0.5)], colour, 0.08 * size);
    this.pen.polygon([point(0.7), point(0.45, 0.15), point(0.45, -0.15)], colour);
  }

  label() {
    const { pen, frame, hop } = this;
    const { rows, cols, rings } = this.scene;
    // Numbering the copies too shows that the last ring is next to the first.
    const every = [1, 5, 10, 20, 50].find((hops) => hops * hop >= 22) ?? 100;
    const numbers = (length, where) => {
      for (let index = -1; index <= length; index++) {
        const copy = index < 0 || index === length;
        if (copy ? every > 1 : index % every) continue;
        pen.faded(copy ? 0.45 : 1, () =>
          pen.text(where(index), modulo(index, length), 11, "muted"),
        );
      }
    };
    numbers(rows, (row) => [frame.x - 12, this.at([row, 0])[1]]);
    numbers(cols, (col) => [this.at([0, col])[0], frame.y - 9]);
    for (const { index, name, colour } of rings) {
      // The two rings are neighbours. Where their names would touch, each gives way.
      const away = Math.sign(index - (rings.find((ring) => ring.name !== name)?.index ?? index));
      const [x, y] = this.at([index, index]);
      const where =
        rows < cols
          ? [frame.x + frame.width + 7, y + away * Math.max(0, 8 - hop / 2)]
          : [x - 17 + away * Math.max(0, 26 - hop / 2), frame.y + frame.height + 8];
      pen.notation(where, name, 15, colour);
    }
  }
}
