// The editor in which a player draws a start. The server says whether each draft is rigid,
// symmetric or impossible.

import { drawBoard } from "board";
import { badge, byId, prose, show } from "dom";
import { isNode, plus, wrap } from "layout";
import { judgeStart, layoutOf } from "link";
import { blankPicture, numbered } from "picture";
import { World } from "world";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const LONGEST_RING = 1000;
export const TONES = { rigid: "good", symmetric: "unsure", impossible: "bad" };

export class Editor {
  #caret = [0, 0];
  #edits = 0;

  constructor(begin) {
    const canvas = byId("draft");
    canvas.onclick = ({ offsetX, offsetY, shiftKey }) => {
      const node = this.board.nodeAt([offsetX, offsetY]);
      if (node) this.#change(node, shiftKey);
    };
    canvas.onkeydown = (event) => this.#press(event);
    byId("rows").onchange = byId("cols").onchange = () => this.#resize();
    byId("clear").onclick = () => this.#keep(() => false);
    byId("cancel").onclick = () => byId("editor").close();
    byId("begin").onclick = async () => {
      byId("begin").disabled = true;
      const refusal = await begin(this.#start);
      byId("begin").disabled = false;
      if (refusal) show("draft-text", ...prose(refusal));
      else byId("editor").close();
    };
  }

  open({ layout, model, start, startColours }) {
    Object.assign(this, { layout, model });
    this.robots = start.map((node, robot) => ({ node, colour: startColours[robot] ?? "" }));
    [byId("rows").value, byId("cols").value] = layout.size;
    byId("rows").min = byId("cols").min = layout.least_side;
    byId("cols").max = layout.axes[0] ? byId("rows").max : LONGEST_RING;
    byId("rows-choice").hidden = !layout.axes[0];
    byId("cols-choice").hidden = !layout.axes[1];
    show("cols-name", layout.axes[1]);
    this.#caret = [0, 0];
    byId("editor").showModal();
    this.#update();
  }

  get #start() {
    const colours = this.robots.map(({ colour }) => colour).join("");
    return { torus: this.layout.size, robots: this.robots.map(({ node }) => node), colours };
  }

  #press(event) {
    const step = STEPS[event.key];
    if (step) {
      const size = this.layout.size;
      this.#caret = wrap({ size, wraps: true }, plus(this.#caret, step));
      this.#draw();
    } else if (event.key === "Enter" || event.key === " ") {
      this.#change(this.#caret, event.shiftKey);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** Edit a node. Repeated edits take its top robot through the colours, and then remove it. */
  #change(node, stacking) {
    if (!isNode(this.layout, node)) return;
    const { colours } = this.model;
    const top = this.robots.findLast((robot) => String(robot.node) === String(node));
    const next = top && colours[colours.indexOf(top.colour) + 1];
    this.#caret = node;
    if (!top || stacking) this.robots.push({ node, colour: colours[0] ?? "" });
    else if (next) top.colour = next;
    else this.robots.splice(this.robots.indexOf(top), 1);
    this.#update();
  }

  async #resize() {
    const side = (input) =>
      (input.value = Math.max(input.min, Math.min(input.max, Math.round(input.value))));
    const size = [this.layout.axes[0] ? side(byId("rows")) : 1, side(byId("cols"))];
    this.layout = await layoutOf(size);
    this.#caret = [0, 0];
    this.#keep(({ node }) => isNode(this.layout, node));
  }

  #keep(test) {
    this.robots = this.robots.filter(test);
    this.#update();
  }

  async #update() {
    const edit = ++this.#edits;
    this.#draw();
    const { kind, text } = await judgeStart(this.#start).catch(({ message }) => ({
      text: message,
    }));
    if (edit !== this.#edits) return;
    show("draft-class", kind && badge(kind, TONES[kind]));
    show("draft-text", ...prose(text));
    byId("begin").disabled = !kind;
  }

  #draw() {
    const { robots, colours } = this.#start;
    const world = new World({ ...this, start: robots, startColours: colours });
    const picture = {
      ...blankPicture(this.layout),
      towers: [...world.towers().values()].map((tower) => numbered(world, tower, new Map())),
      circles: [{ node: this.#caret, ink: "amber" }],
    };
    this.board = drawBoard(byId("draft"), picture, { full: true });
  }
}
