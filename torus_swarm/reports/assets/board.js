// Draws a picture (see picture.js) flat on a canvas, and finds the node or robots under a point.

import { near, nodesOf, plus, pointOf } from "layout";
import { Pen } from "pen";
import { drawNamed, drawTag, drawTower, seatsOf } from "towers";

const FEW_CIRCLES = 12;
const [SMALLEST_ARROW_HOP, LARGEST_HOP] = [16, 84];
const PATCH_SIZES = { sight: 1.01, wall: 1.01, visited: 0.8, red: 0.95 };
const LEGIBLE_HOP = 22;
const BAND_NAME = [52, 18];

/**
 * Draw a picture, and return its `Board`. A `full` board also has numbers, and beyond each edge a
 * faint copy of the opposite edge.
 */
export function drawBoard(canvas, picture, { full }) {
  const board = new Board(new Pen(canvas), picture, full);
  board.draw();
  return board;
}

const distance = (one, other) => Math.hypot(...plus(one, other, -1));

/**
 * The box that a small picture shows. It is the whole space, or only the marked part if the whole
 * would be too small to read.
 */
function closeUp({ layout, towers, circles, patches }, { width, height }) {
  const [left, top, right, bottom] = layout.inner;
  const marked = [...towers, ...circles, ...patches.filter(({ ink }) => ink === "sight")];
  const hop = Math.min(width / (right - left), height / (bottom - top));
  if (hop >= LEGIBLE_HOP || marked.length === 0) return layout.inner;
  const points = marked.map(({ node }) => pointOf(layout, node));
  const [across, down] = [width, height].map((pixels, axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values) - 0.7, Math.max(...values) + 0.7];
    const [first, last] = [layout.inner[axis], layout.inner[axis + 2]];
    const length = Math.min(last - first, Math.max(high - low, pixels / LEGIBLE_HOP));
    const begin = Math.max(first, Math.min((low + high - length) / 2, last - length));
    return [begin, begin + length];
  });
  return [across[0], down[0], across[1], down[1]];
}

class Board {
  constructor(pen, picture, full) {
    const { layout } = picture;
    this.frame = full ? layout.frame : closeUp(picture, pen);
    const [left, top, right, bottom] = full ? layout.bounds : this.frame;
    // Bands are named in the margins where there is room. The key names them in any case.
    const namesBands = full && picture.hasBands && pen.width > 8 * BAND_NAME[0];
    const [width, height] = plus([pen.width, pen.height], BAND_NAME, namesBands ? -1 : 0);
    const hop = Math.max(
      0.1,
      Math.min(width / (right - left), height / (bottom - top), LARGEST_HOP),
    );
    this.origin = plus([width / 2, height / 2], [left + right, top + bottom], -hop / 2);
    Object.assign(this, { pen, picture, layout, full, namesBands, hop });
  }

  #pixel = (point) => plus(this.origin, point, this.hop);
  at = (place) => this.#pixel(pointOf(this.layout, place));

  draw() {
    const { pen, layout, full, frame } = this;
    const [from, to] = [frame.slice(0, 2), frame.slice(2)].map(this.#pixel);
    pen.clipped(...from, ...plus(to, from, -1), () => this.#drawInside());
    if (full) for (const number of layout.numbers) this.#shape(number);
    if (this.namesBands) this.#nameBands();
  }

  /** The node at a point of the canvas, if there is one. */
  nodeAt(point) {
    return nodesOf(this.layout).find((node) => distance(this.at(node), point) < 0.5 * this.hop);
  }

  /** The robots at a point of the canvas: one, unless a tower is too high to show each. */
  robotsAt(point) {
    const tower = this.picture.towers.find(
      ({ node }) => distance(this.at(node), point) < 0.5 * this.hop,
    );
    if (!tower) return [];
    const robots = tower.members.map(({ robot }) => robot);
    const gaps = seatsOf(this.at(tower.node), this.hop, tower)?.map((seat) =>
      distance(seat, point),
    );
    return gaps ? [robots[gaps.indexOf(Math.min(...gaps))]] : robots;
  }

  #drawInside() {
    const { pen, picture, layout, hop } = this;
    for (const { node, ink } of picture.patches) {
      const corner = (offset) => near(layout, node, plus([0, 0], offset, PATCH_SIZES[ink]));
      this.#shape({ kind: "Polygon", corners: layout.tile.map(corner), ink });
    }
    for (const { band } of picture.bands) this.#shape(band);
    for (const shape of layout.ground) this.#shape(shape);
    // A few circles stay visible on however large a torus. Many would hide it.
    const size = picture.circles.length > FEW_CIRCLES ? hop : Math.max(hop, 16);
    for (const { node, ink } of picture.circles) {
      pen.ring(this.at(node), 0.45 * size, ink, Math.max(0.05 * size, size > 12 ? 1.5 : 0.5));
    }
    for (const arrow of picture.arrows) this.#arrow(arrow);
    for (const tower of picture.towers) {
      const centre = this.at(tower.node);
      for (const shift of this.full ? layout.shifts : []) {
        const copy = plus(centre, shift, hop);
        if (this.#isNearFrame(copy)) pen.faded(0.16, () => drawTower(pen, copy, hop, tower));
      }
      drawTower(pen, centre, hop, tower);
    }
    for (const tag of picture.tags) drawTag(pen, this.at(tag.node), hop, tag);
    for (const { node, members } of picture.towers) {
      if (members.length === 1 && members[0].isFocus)
        drawNamed(pen, this.at(node), hop, members[0]);
    }
  }

  #isNearFrame(pixel) {
    const [left, top, right, bottom] = this.layout.frame;
    const [x, y] = plus(pixel, this.origin, -1).map((pixels) => pixels / this.hop);
    return x > left - 0.5 && x < right + 0.5 && y > top - 0.5 && y < bottom + 0.5;
  }

  /** Draw one of the shapes of reports/shapes.py. Lines and text stay legible at any scale. */
  #shape({ kind, ink, start, end, width, dashed, corners, centre, radius, outline, ...label }) {
    const { pen, hop } = this;
    const thickness = Math.min(1.25, 3 * hop * (width ?? outline));
    if (kind === "Segment")
      pen.line([start, end].map(this.#pixel), ink, thickness, dashed ? [3, 4] : []);
    else if (kind === "Polygon") pen.polygon(corners.map(this.#pixel), ink);
    else if (kind === "Label") pen.text(this.#pixel(label.at), label.text, this.#typeSize(label), ink);
    else if (outline) pen.ring(this.#pixel(centre), radius * hop, ink, thickness);
    else pen.disc(this.#pixel(centre), radius * hop, ink);
  }

  /**
   * The font size of a label. Names grow with the picture, because they were placed so as not to
   * overlap at their own size.
   */
  #typeSize = ({ size, is_verbatim: isName }) =>
    isName ? Math.max(8, Math.min(14, size * this.hop)) : 11;

  /** Write each band's name at its far end, unless another name is in the way. */
  #nameBands() {
    const taken = [];
    for (const { band, name, ink } of this.picture.bands) {
      const [first, , last] = band.corners.map(this.#pixel);
      const [across, down] = plus(last, first, -1);
      const at = plus(last, across > down ? [7, -down / 2] : [-across / 2 - 17, 8]);
      const isFree = (other) =>
        at.some((value, axis) => Math.abs(value - other[axis]) > 0.7 * BAND_NAME[axis]);
      if (taken.every(isFree)) this.pen.notation(at, name, 15, ink);
      taken.push(at);
    }
  }

  #arrow({ node, step, ink }) {
    const from = this.at(node);
    const way = plus(this.at({ node, step, share: 0.25 }), from, -1);
    const scale = Math.max(this.hop, SMALLEST_ARROW_HOP) / Math.hypot(...way);
    const point = (ahead, aside = 0) =>
      plus(plus(from, way, scale * ahead), [-way[1], way[0]], scale * aside);
    this.pen.line([point(0), point(0.5)], ink, 0.08 * Math.max(this.hop, SMALLEST_ARROW_HOP));
    this.pen.polygon([point(0.7), point(0.47, 0.15), point(0.47, -0.15)], ink);
  }
}
