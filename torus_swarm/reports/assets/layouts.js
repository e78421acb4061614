// Where the nodes lie on a canvas: a torus is cut open and laid flat, and a ring stays a ring.

import { modulo } from "world";

const LARGEST_HOP = 84;
const SMALLEST_DOTTED_HOP = 17;
const LABELS = { left: 24, top: 18, right: 0, bottom: 0 };
const NO_LABELS = { left: 0, top: 0, right: 0, bottom: 0 };
const BAND_NAME = { width: 52, height: 18 };

/** A full layout leaves room for labels, and beyond each edge for a copy of the opposite one. */
export function layoutFor(pen, scene, full) {
  const isRing = scene.rows === 1 && !scene.isWindow;
  return isRing ? new Round(pen, scene, full) : new Flat(pen, scene, full);
}

const labelEvery = (hop) => [1, 5, 10, 20, 50].find((hops) => hops * hop >= 22) ?? 100;

class Flat {
  constructor(pen, scene, full) {
    const { left, top, right, bottom } = full ? this.#margins(pen) : NO_LABELS;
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

  /** Bands are named in the margins where there is room. The key names them in any case. */
  #margins(pen) {
    this.namesBands = pen.width > 8 * BAND_NAME.width;
    if (!this.namesBands) return LABELS;
    return { ...LABELS, right: BAND_NAME.width, bottom: BAND_NAME.height };
  }

  at([row, col]) {
    const { frame, reach, hop } = this;
    return [frame.x + (col + reach) * hop, frame.y + (row + reach) * hop];
  }

  /** Half way across an edge, a robot comes in on the other side. */
  inside([row, col]) {
    return [modulo(row + 0.5, this.scene.rows) - 0.5, modulo(col + 0.5, this.scene.cols) - 0.5];
  }

  /** Where a node shows again beyond the edges. */
  copiesOf([row, col]) {
    if (!this.full) return [];
    const { rows, cols } = this.scene;
    const images = (value, length) =>
      [value, value - length, value + length].filter((image) => image > -2 && image < length + 1);
    return images(row, rows)
      .flatMap((r) => images(col, cols).map((c) => [r, c]))
      .slice(1);
  }

  clipped(draw) {
    const { x, y, width, height } = this.frame;
    this.pen.clipped(x, y, width, height, draw);
  }

  band({ row, col, ink }) {
    const { pen, frame, hop } = this;
    const [x, y] = this.at([row - 0.45, col - 0.45]);
    if (row !== null) pen.box(frame.x, y, frame.width, 0.9 * hop, `${ink}band`);
    else pen.box(x, frame.y, 0.9 * hop, frame.height, `${ink}band`);
  }

  patch(node, size, ink) {
    const [x, y] = this.at(node).map((middle) => middle - (size * this.hop) / 2);
    this.pen.box(x, y, size * this.hop, size * this.hop, ink);
  }

  grid() {
    const { pen, hop, reach } = this;
    const { rows, cols, isWindow } = this.scene;
    const width = Math.min(1.25, hop / 14);
    const ring = (length, node) => {
      const stretch = (from, to) => [this.at(node(from)), this.at(node(to))];
      pen.line(stretch(0, length - 1), "grid", width);
      if (isWindow) return;
      pen.line(stretch(0, -reach), "grid", width, [3, 4]);
      pen.line(stretch(length - 1, length - 1 + reach), "grid", width, [3, 4]);
    };
    for (let row = 0; row < rows; row++) ring(cols, (col) => [row, col]);
    for (let col = 0; col < cols; col++) ring(rows, (row) => [row, col]);
    if (hop < SMALLEST_DOTTED_HOP) return;
    for (let row = 0; row < rows; row++) {
      for (let col = 0; col < cols; col++) pen.disc(this.at([row, col]), 0.055 * hop, "grid");
    }
  }

  label() {
    const { pen, frame, scene } = this;
    // Numbering the copies too shows that the last ring is next to the first.
    const every = labelEvery(this.hop);
    const numbers = (length, where) => {
      for (let index = -1; index <= length; index++) {
        const copy = index < 0 || index === length;
        if (copy ? every > 1 : index % every) continue;
        pen.faded(copy ? 0.45 : 1, () =>
          pen.text(where(index), modulo(index, length), 11, "muted"),
        );
      }
    };
    numbers(scene.rows, (row) => [frame.x - 12, this.at([row, 0])[1]]);
    numbers(scene.cols, (col) => [this.at([0, col])[0], frame.y - 9]);
    if (this.namesBands) for (const band of scene.bands) this.#nameBand(band);
  }

  #nameBand({ row, col, name, ink }) {
    const { pen, frame, hop, scene } = this;
    // Where the names of two neighbours would touch, each gives way.
    const other = scene.bands.find((band) => band.name !== name);
    const away = other ? Math.sign((row ?? col) - (other.row ?? other.col)) : 0;
    const [x, y] = this.at([row, col]);
    const where =
      row !== null
        ? [frame.x + frame.width + 7, y + away * Math.max(0, 8 - hop / 2)]
        : [x - 17 + away * Math.max(0, 26 - hop / 2), frame.y + frame.height + 8];
    pen.notation(where, name, 15, ink);
  }
}

/** Node 0 is at the top, and the numbers rise clockwise. */
class Round {
  constructor(pen, scene, full) {
    const room = Math.max(1, Math.min(pen.width, pen.height) / 2 - 2);
    const arc = (2 * Math.PI) / scene.cols;
    const hop = Math.min((room * arc) / (1 + 0.55 * arc), 0.6 * room, LARGEST_HOP);
    Object.assign(this, { pen, scene, full, arc, hop, radius: room - 0.55 * hop });
  }

  at([, col], radius = this.radius) {
    const { pen, arc } = this;
    return [
      pen.width / 2 + radius * Math.sin(col * arc),
      pen.height / 2 - radius * Math.cos(col * arc),
    ];
  }

  inside = (node) => node;
  copiesOf = () => [];
  clipped = (draw) => draw();

  band({ col, ink }) {
    if (col !== null) this.patch([0, col], 1, `${ink}band`);
  }

  /** A stretch of the ring, so that the patches of neighbours join. */
  patch([, col], size, ink) {
    const along = Array.from({ length: 13 }, (_, step) => col + size * (step / 12 - 0.5));
    const side = (sign) => along.map((x) => this.at([0, x], this.radius + sign * size * this.hop));
    this.pen.polygon([...side(0.5), ...side(-0.5).reverse()], ink);
  }

  grid() {
    const { pen, hop, scene } = this;
    pen.ring([pen.width / 2, pen.height / 2], this.radius, "grid", 1.5);
    if (hop < SMALLEST_DOTTED_HOP / 2) return;
    for (let col = 0; col < scene.cols; col++) pen.disc(this.at([0, col]), 0.07 * hop, "grid");
  }

  label() {
    const inner = this.radius - 0.5 * this.hop - 11;
    for (let col = 0; col < this.scene.cols; col += labelEvery(inner * this.arc)) {
      this.pen.text(this.at([0, col], inner), col, 11, "muted");
    }
  }
}
