// The game's panel for the chosen robot: its view, its held move, and the player's options.

import { drawBoard } from "board";
import { badge, byId, choice, html, keepingFocus, notation, show } from "dom";
import { FaultChoice } from "fault-choice";
import { bindButtons, bindKey } from "keys";
import { inkAt } from "picture";
import { pictureOfView, standingOf } from "sights";
import { count, place } from "words";
import { World } from "world";

/**
 * The most robots that all get a button. In a larger swarm, only the chosen robot and those that
 * hold a move do.
 */
const MOST_ROBOTS_LISTED = 16;

function arrowOf({ options, failure }, { layout: { arrows } }) {
  const sign = (step) => Object.keys(arrows).find((each) => String(arrows[each]) === String(step));
  const signs = options.map(
    ({ step, colour, to }) => `${colour ?? ""}${to ? (sign(step) ?? "→") : ""}` || "·",
  );
  return failure ? "!" : [...new Set(signs)].join("");
}

/**
 * The label that says what applying an option does. A change of colour comes before the move, and
 * is a separate step except in a round.
 */
function describe({ phase }, { to, colour }, { rounds }) {
  const hop = to && `move to ${to}`;
  const turn = phase === "light" && colour && `turn ${colour}`;
  if (rounds) return `End the round: ${[turn, hop].filter(Boolean).join(" and ") || "stay"}`;
  if (turn) return `Let it ${turn}${hop ? ` (then it holds a ${hop})` : ""}`;
  return `Let it ${hop || "stay"}`;
}

export class RobotPanel {
  focus = 0;
  faults = new FaultChoice();
  #frame;
  #cursor;

  /** Bind the panel's controls. `order` sends a request that can only apply to the present. */
  constructor(link, order, viewer) {
    Object.assign(this, { link, order, viewer });
    for (let digit = 0; digit < 10; digit++) bindKey(String(digit), () => this.#choose(digit));
    bindKey("n", (back) => this.#choose(this.#next(this.robots, this.focus, back)));
    bindKey("i", (back) => this.#mirror(this.#next(this.frames, this.#frame, back)));
    bindKey("l", () => this.#look(this.focus));
    bindKey("a", () => this.#lookAll());
    bindKey("m", (second) => this.#land(second ? 1 : 0));
    bindKey("b", () => this.#branch());
    bindButtons([["inject", "x", () => this.#inject()]]);
  }

  take(story, state) {
    Object.assign(this, { story, state, world: new World(story) });
    this.robots = story.start.map((_, robot) => robot);
    this.frames = Object.keys(story.view.frames).map(Number);
    this.waiting = new Map(state.status.waiting.map((message) => [message.robot, message]));
    // The trace has a move only once it is applied, so add the held moves to the story.
    for (const { robot, options } of this.waiting.values()) {
      const cycle = story.lanes[robot].cycles.at(-1);
      const acts = options.some(({ to, colour }) => to || colour);
      if (cycle?.outcome === "open" && acts) cycle.held = options;
    }
    if (this.focus >= this.robots.length) this.focus = 0;
    if (!this.frames.includes(this.#frame)) this.#frame = this.frames[0];
    this.#cursor = undefined;
  }

  get legend() {
    return [
      ["round hollow", "amber", "the chosen robot"],
      ["round small", "good", "would act if it looked"],
      ...(this.state.waitingFaults.length ? [["diamond", "fault", "a fault waits for it"]] : []),
    ];
  }

  follow({ cursor, isAtPresent }) {
    const shown = isAtPresent ? this.story.last : cursor;
    if (shown === this.#cursor) return;
    this.#cursor = shown;
    this.draw();
  }

  adorn(picture, { cursor }) {
    const { story, world } = this;
    if (cursor === story.last) {
      const { positions } = world.seek(cursor);
      const tag = (kind, ink) => (robot) => ({ node: positions[robot], kind, ink });
      picture.tags.push(...this.#enabled.map(tag("enabled", "good")));
      picture.tags.push(
        ...this.state.waitingFaults.map(({ robot }) => robot).map(tag("fault", "fault")),
      );
    }
    for (const member of picture.towers.flatMap(({ members }) => members)) {
      if (member.robot === this.focus) member.halo = "amber";
    }
  }

  /**
   * Handle a click on the board. A click lets a robot look. If the robot holds a move, one click
   * chooses the robot and the next applies the move.
   */
  click(robots) {
    if (robots.length === 0) return;
    const again = robots.length === 1 && robots[0] === this.focus;
    this.#choose(robots.includes(this.focus) ? this.#next(robots, this.focus) : robots[0]);
    if (!this.#isLive || robots.length > 1) return;
    if (!this.#heldBy(this.focus)) this.#look(this.focus);
    else if (again && this.#heldBy(this.focus).options.length < 2) this.#land(0);
  }

  draw() {
    keepingFocus(() => {
      const { story, focus } = this;
      const node = this.world.seek(this.#cursor).positions[focus];
      const held = this.#heldBy(focus);
      const cycle = story.cycleAt(focus, this.#cursor);
      const ink = held && inkAt(cycle, this.#cursor);
      const isListed = (robot) =>
        this.robots.length <= MOST_ROBOTS_LISTED || robot === focus || this.#heldBy(robot);
      show("robots", ...this.robots.filter(isListed).map((robot) => this.#chip(robot)));
      show("robot-title", `Robot ${focus} on ${place(node, story)}`);
      show("robot-badge", held && !story.rounds && badge(ink === "held" ? "fresh" : "stale", ink));
      byId("robot-text").replaceChildren(...this.#account(held, cycle), this.#faultsAwaited());
      byId("deeds").replaceChildren(...this.#deeds(held));
      show("mirrors", "Mirror image of the next look", ...this.frames.map(this.#mirrorButton));
      byId("mirrors").hidden = !story.view.layout;
      byId("inject").disabled = !this.#isLive;
      this.faults.show(this.state.faults, story.layout, focus);
      this.#drawView(held, cycle);
    });
  }

  get #isPresent() {
    return this.#cursor === this.story.last;
  }

  get #isLive() {
    const { status, run, search } = this.state;
    return this.#isPresent && status.driver === "player" && run.summary.verdict === null && !search;
  }

  /** The robots that wait for a look, and would act on it in the chosen mirror image. */
  get #enabled() {
    const robots = (this.#isPresent && this.state.enabled?.[this.#frame]) || [];
    return robots.filter((robot) => this.waiting.get(robot)?.phase === "look");
  }

  #faultsAwaited() {
    const own = this.state.waitingFaults.filter(({ robot }) => robot === this.focus);
    const names = own.map(({ fault }) => fault).join(", ");
    return this.#isPresent && names ? `\nWaiting for its next message or look: ${names}.` : "";
  }

  /** The robot's decision, if the scheduler holds one. */
  #heldBy(robot) {
    const message = this.#isPresent && this.waiting.get(robot);
    const isOpen = this.story.lanes[robot].cycles.at(-1)?.outcome === "open";
    return message && isOpen && !["look", "snapshot"].includes(message.phase) ? message : undefined;
  }

  #next = (items, item, back) => items.at((items.indexOf(item) + (back ? -1 : 1)) % items.length);

  #chip(robot) {
    const held = this.#heldBy(robot);
    const isFaulty = this.story.faultyAt(this.#cursor).some((fault) => fault.robot === robot);
    const [tone, sign] = held
      ? [inkAt(this.story.cycleAt(robot, this.#cursor), this.#cursor), arrowOf(held, this.story)]
      : this.#enabled.includes(robot)
        ? ["good", "•"]
        : ["", ""];
    const text = html("span", { class: isFaulty ? "fault" : tone }, `${robot} ${sign}`);
    return choice(`robot-${robot}`, text, robot === this.focus, () => this.#choose(robot));
  }

  #mirrorButton = (frame) => {
    const { sign, name } = this.story.view.frames[frame];
    const pick = () => this.#mirror(frame);
    return Object.assign(choice(`mirror-${frame}`, sign, frame === this.#frame, pick), {
      title: `${name} (I)`,
      ariaLabel: name,
    });
  };

  #account(held, cycle) {
    if (!this.#isPresent) return ["This is the past. Branch to go on from here in another way."];
    if (this.state.run.summary.verdict) return ["The game is over."];
    if (held?.failure) return ["Its algorithm failed on this view."];
    if (held) {
      const rules = [...new Set(held.options.map(({ rule }) => rule).filter(Boolean))];
      const missed = this.story.changesMissedBy(cycle, this.#cursor).length;
      const age = `${missed ? count(missed, "change") : "No change"} to the world since its look.`;
      return [...(rules.length ? ["Rule ", ...notation(rules.join(" or ")), ".\n"] : []), age];
    }
    if (this.state.crashed.includes(this.focus))
      return ["It has crashed. The others still see it."];
    if (!this.waiting.has(this.focus)) return ["Its message is under way."];
    const isCurrent = cycle && this.story.changesAt(cycle.look) === this.story.changes.length;
    if (isCurrent && cycle.outcome === "stay") return ["It has looked, and decided to stay."];
    if (!this.state.enabled?.[this.#frame]) return ["It has asked for a look."];
    return [
      `It has asked for a look, and would ${this.#enabled.includes(this.focus) ? "act" : "stay"}.`,
    ];
  }

  #deeds(held) {
    const button = (id, text, act, kind = "main") =>
      Object.assign(html("button", { id, class: kind }, text), { onclick: act });
    if (this.state.search) return [];
    if (!this.#isPresent) {
      return [button("deed-0", "Branch from here", () => this.#branch())];
    }
    if (!this.#isLive) return [];
    const all = button("look-all", "Let all look", () => this.#lookAll(), "");
    if (this.state.crashed.includes(this.focus)) return [all];
    if (!held) return [button("deed-0", "Let it look", () => this.#look(this.focus)), all];
    if (held.failure) return [button("deed-0", "Let it fail", () => this.#land(0)), all];
    const land = (option, index) =>
      button(`deed-${index}`, describe(held, option, this.story), () => this.#land(index));
    return [...held.options.map(land), all];
  }

  #drawView(held, cycle) {
    const look = held ? cycle : { robot: this.focus, frame: this.#frame, look: this.#cursor };
    const world = this.world.seek(look.look);
    const step = held?.options.length === 1 && held.options[0].to && held.options[0].step;
    const inOwnFrame = Boolean(this.story.view.layout);
    const picture = pictureOfView(world, look, { ink: "amber", inOwnFrame, step });
    const tense = held ? "What it saw" : "What it would see";
    show("saw-caption", `${tense}${standingOf(world, this.focus)}`);
    drawBoard(byId("saw"), picture, { full: false });
  }

  #choose(robot) {
    if (!this.robots.includes(robot)) return;
    this.focus = robot;
    this.viewer().redraw();
  }

  #mirror(frame) {
    this.#frame = frame;
    this.viewer().redraw();
  }

  #look = (robot) => this.order({ type: "serve", robot, frame: this.#frame });
  #land(index) {
    const choice = this.#heldBy(this.focus)?.options[index]?.choice ?? index;
    this.order({ type: "land", robot: this.focus, choice });
  }

  #branch = () => this.link.send({ type: "branch", events: this.#cursor });
  #inject = () => this.order({ type: "inject", ...this.faults.chosen, robot: this.focus });
  #lookAll = () => this.order({ type: "serve", frame: this.#frame });
}
