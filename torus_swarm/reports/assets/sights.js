// The small pictures of a panel: what a robot saw, and the world as it was.

import { blankScene, numbered } from "scene";
import { mirrored, nodesInSight, ownFrame, viewOf } from "view";
import { stepOf } from "world";

const unturned = (story) => ({ ...story, locate: (node) => node });

/** A robot sees no names, and only so much of a tower as its senses tell. */
function anonymous({ lamps, multiplicity }, { count, colours, isOwn }, ink, ownColour) {
  const letters = colours ? [...colours] : [undefined];
  const members = letters.map((letter) => ({ label: letter, lamp: lamps[letter] }));
  if (isOwn) members[Math.max(0, letters.indexOf(ownColour))].halo = ink;
  const many = multiplicity.endsWith("strong") ? `×${count}` : "2+";
  return { members, label: colours, note: count > 1 ? many : "" };
}

/** What a robot saw, in the world's coordinates or else as its algorithm got it. */
export function sceneOfView(world, cycle, { ink, inOwnFrame, circled = [], move }) {
  const { story } = world;
  const home = world.positions[cycle.robot];
  const view = viewOf(world, cycle);
  const step = move && stepOf(move, story);
  const tower = (cell, node) => ({
    node,
    ...anonymous(story.model, cell, ink, world.colours[cycle.robot]),
  });
  const inSight = (node) => ({ node, ink: "sight" });
  const circle = (node) => ({ node, ink: "amber" });
  if (!inOwnFrame) {
    const ownLast = [...view.cells].sort((one, other) => one.isOwn - other.isOwn);
    return {
      ...blankScene(story),
      towers: ownLast.map((cell) => tower(cell, cell.node)),
      arrows: step ? [{ node: home, step, ink }] : [],
      circles: circled.map(circle),
      patches: nodesInSight(story, home).map(inSight),
    };
  }
  const isWindow = story.model.sight !== null;
  return {
    ...blankScene(view),
    isWindow,
    towers: view.cells.map((cell) => tower(cell, cell.at)),
    arrows: step ? [{ node: view.own, step: mirrored(step, cycle.frame), ink }] : [],
    circles: isWindow ? [] : circled.map(ownFrame(story, home, cycle.frame).locate).map(circle),
    patches: view.inSight.map(inSight),
  };
}

/** The whole world. Beside a view of the whole world, it is turned the same way. */
export function sceneOfWorld(world, { robot, frame }, { ink, inOwnFrame, home, circled, move }) {
  const { story } = world;
  const turned = inOwnFrame && story.model.sight === null;
  const space = turned ? ownFrame(story, home, frame) : unturned(story);
  const { locate } = space;
  const halos = new Map([[robot, ink]]);
  const way = move && { origin: locate(move.origin), to: locate(move.to) };
  return {
    ...blankScene(space),
    towers: [...world.towers().values()].map(({ node, robots }) =>
      numbered(world, { node: locate(node), robots }, halos),
    ),
    arrows: way ? [{ node: way.origin, step: stepOf(way, space), ink }] : [],
    circles: circled.map((node) => ({ node: locate(node), ink: "amber" })),
  };
}

/** The nodes that a second look, in the later world, would show differently. */
export function differences(before, after, cycle) {
  const sensed = (world, look) =>
    new Map(viewOf(world, look).cells.map((cell) => [world.key(cell.node), cell]));
  const [seen, actual] = [sensed(before, cycle), sensed(after, { ...cycle, misread: null })];
  const same = (one, other) => one?.count === other?.count && one?.colours === other?.colours;
  const isItsOwnDoing = (cell) => cell.isOwn && cycle.light;
  return [...new Map([...seen, ...actual])]
    .filter(([key, cell]) => !same(seen.get(key), actual.get(key)) && !isItsOwnDoing(cell))
    .map(([, { node }]) => node);
}

export function standingOf(world, robot) {
  if (world.story.model.multiplicity === "none") return "";
  const { robots } = world.towers().get(world.key(world.positions[robot]));
  return robots.length > 1 ? ", from a tower" : ", standing alone";
}
