// Draws on a canvas in CSS pixels, with colours named as in the style sheet.

import { runsOf } from "words";

const style = getComputedStyle(document.body);
const inks = new Map();

function ink(name) {
  if (!inks.has(name)) inks.set(name, style.getPropertyValue(`--${name}`));
  return inks.get(name);
}

/** Draws shapes and text. A new pen clears its canvas, and fits it to its size on the screen. */
export class Pen {
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    this.context = canvas.getContext("2d");
    this.context.scale(devicePixelRatio, devicePixelRatio);
  }

  box(x, y, width, height, colour) {
    this.context.fillStyle = ink(colour);
    this.context.fillRect(x, y, width, height);
  }

  line(points, colour, width, dashes = []) {
    this.#trace(points);
    this.#stroke(colour, width, dashes);
  }

  polygon(points, colour) {
    this.#trace(points);
    this.#fill(colour);
  }

  diamond([x, y], size, colour) {
    this.polygon(
      [
        [x, y - size],
        [x + size, y],
        [x, y + size],
        [x - size, y],
      ],
      colour,
    );
  }

  disc(centre, radius, colour) {
    this.#round(centre, radius);
    this.#fill(colour);
  }

  ring(centre, radius, colour, width) {
    this.#round(centre, radius);
    this.#stroke(colour, width, []);
  }

  /** Fill a sector of a disc. `from` and `to` are fractions of a full turn. */
  wedge([x, y], radius, from, to, colour) {
    this.#trace([[x, y]]);
    this.context.arc(x, y, radius, 2 * Math.PI * from, 2 * Math.PI * to);
    this.#fill(colour);
  }

  widthOf(text, size) {
    this.context.font = `${size}px ${style.fontFamily}`;
    return this.context.measureText(text).width;
  }

  /** Draw text, and return its width. */
  text([x, y], text, size, colour, align = "center") {
    const font = `${size}px ${style.fontFamily}`;
    Object.assign(this.context, { font, fillStyle: ink(colour), textAlign: align });
    this.context.fillText(text, x, y + 0.35 * size);
    return this.context.measureText(text).width;
  }

  /** Draw text with subscripts, such as ℓ_max, starting at a point. */
  notation([x, y], text, size, colour) {
    for (const [run, isSubscript] of runsOf(text)) {
      x += isSubscript
        ? this.text([x, y + 0.25 * size], run, 0.8 * size, colour, "left")
        : this.text([x, y], run, size, colour, "left");
    }
  }

  faded(opacity, draw) {
    this.context.save();
    this.context.globalAlpha *= opacity;
    draw();
    this.context.restore();
  }

  clipped(x, y, width, height, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }

  #trace(points) {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(x, y);
  }

  #round([x, y], radius) {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
  }

  #fill(colour) {
    this.context.fillStyle = ink(colour);
    this.context.fill();
  }

  #stroke(colour, width, dashes) {
    Object.assign(this.context, { strokeStyle: ink(colour), lineWidth: width });
    this.context.setLineDash(dashes);
    this.context.stroke();
  }
}
