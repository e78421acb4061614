// Builds the small pictures of a panel: what a robot saw, and the world as it was.

import { plus } from "layout";
import { blankPicture, numbered } from "picture";
import { nodesInSight, seenAt, turned, viewOf, wallsSeen } from "view";

const inked = (ink) => (node) => ({ node, ink });

/** A tower as a robot sees it: without names, and with only the detail that its senses give. */
function anonymous({ lamps, multiplicity }, { count, colours, isOwn }, ink, ownColour) {
  const letters = colours ? [...colours] : [undefined];
  const members = letters.map((letter) => ({ label: letter, lamp: lamps[letter] }));
  if (isOwn) members[Math.max(0, letters.indexOf(ownColour))].halo = ink;
  const many = multiplicity.endsWith("strong") ? `×${count}` : "2+";
  return { members, label: colours, note: count > 1 ? many : "" };
}

/** The picture of a robot that sees everything, shifted and mirrored as its algorithm got it. */
function inFrame(story, home, frame, { towers, circles, arrows }) {
  const moved = (item) => ({ ...item, node: seenAt(story, home, frame, item.node) });
  return {
    ...blankPicture(story.view.layout),
    patches: wallsSeen(story, home, frame).map(inked("wall")),
    towers: towers.map(moved),
    circles: circles.map(moved),
    arrows: arrows.map((arrow) => ({ ...moved(arrow), step: turned(story, arrow.step, frame) })),
  };
}

/** What a robot saw, in the world's coordinates or else as its algorithm got it. */
export function pictureOfView(world, cycle, { ink, inOwnFrame, circled = [], step }) {
  const { story } = world;
  const { view } = story;
  const home = world.positions[cycle.robot];
  const isWindow = inOwnFrame && view.sight.length > 0;
  const ownLast = viewOf(world, cycle).sort((one, other) => one.isOwn - other.isOwn);
  const towers = ownLast.map((cell) => ({
    node: isWindow ? cell.at : cell.node,
    ...anonymous(story.model, cell, ink, world.colours[cycle.robot]),
  }));
  if (isWindow) {
    const arrows = step ? [{ node: view.own, step: turned(story, step, cycle.frame), ink }] : [];
    const patches = view.sight.map((offset) => plus(view.own, offset)).map(inked("sight"));
    patches.push(...wallsSeen(story, home, cycle.frame).map(inked("wall")));
    return { ...blankPicture(view.layout), towers, arrows, patches };
  }
  const picture = {
    ...blankPicture(story.layout),
    towers,
    arrows: step ? [{ node: home, step, ink }] : [],
    circles: circled.map(inked("amber")),
    patches: nodesInSight(story, home).map(inked("sight")),
  };
  return inOwnFrame ? inFrame(story, home, cycle.frame, picture) : picture;
}

/** A picture of the whole world. Beside a view with full sight, it is turned like that view. */
export function pictureOfWorld(world, { robot, frame }, { ink, inOwnFrame, home, circled, step }) {
  const { story } = world;
  const halos = new Map([[robot, ink]]);
  const picture = {
    ...blankPicture(story.layout),
    towers: [...world.towers().values()].map((tower) => numbered(world, tower, halos)),
    arrows: step ? [{ node: world.positions[robot], step, ink }] : [],
    circles: circled.map(inked("amber")),
  };
  return inOwnFrame && story.view.sight.length === 0
    ? inFrame(story, home, frame, picture)
    : picture;
}

/** The nodes that a look in the later world would show differently, the robot's light apart. */
export function differences(before, after, cycle) {
  const sensed = (world, look) =>
    new Map(
      viewOf(world, look, before.colours[cycle.robot]).map((cell) => [String(cell.node), cell]),
    );
  const [seen, actual] = [sensed(before, cycle), sensed(after, { ...cycle, misread: null })];
  const same = (one, other) => one?.count === other?.count && one?.colours === other?.colours;
  return [...new Map([...seen, ...actual])]
    .filter(([key]) => !same(seen.get(key), actual.get(key)))
    .map(([, { node }]) => node);
}

export function standingOf(world, robot) {
  if (world.story.model.multiplicity === "none") return "";
  const { robots } = world.towers().get(String(world.positions[robot]));
  return robots.length > 1 ? ", from a tower" : ", standing alone";
}
