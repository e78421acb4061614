// What there is to draw at one moment. The board and the doughnut both take a scene:
//   rows, cols
//   isWindow   whether this is what a short-sighted robot sees, and so has edges
//   towers     [{node, members: [{robot, label, lamp, halo, isFocus}], note, label}]; a node may lie between two
//   tags       [{node, kind, ink, text}]: a held colour, a waiting fault, or an enabled robot
//   arrows     [{robot, node, step, ink}]
//   bands      [{row or col, name, ink}]
//   circles    [{node, ink}]
//   patches    [{node, ink}]

import { nodesInSight } from "view";
import { stepOf, visitedBetween } from "world";

export const inkOf = (move) => (move.stale ? "stale" : "held");

/** A mark has a row, a column, or both if it is on one node. */
export const isBand = ({ row, col }) => row === null || col === null;

export const blankScene = ({ rows, cols }) => ({
  rows,
  cols,
  towers: [],
  arrows: [],
  tags: [],
  bands: [],
  circles: [],
  patches: [],
});

/** Robots as the reader sees them: with their numbers and colours. */
export function numbered({ story, colours }, { node, robots }, halos, focus) {
  const members = robots.map((robot) => ({
    robot,
    label: robot,
    lamp: story.model.lamps[colours[robot]],
    halo: halos.get(robot),
    isFocus: robot === focus,
  }));
  const shown = new Set(robots.map((robot) => colours[robot] ?? ""));
  return { node, members, note: [...shown].join("") };
}

export const colourTag = ({ story, positions }, robot, colour) => ({
  node: positions[robot],
  kind: "colour",
  ink: story.model.lamps[colour],
  text: colour,
});

/** `focus` is the robot whose sight and visits are shown. */
export function sceneAt(world, { cursor, progress }, focus) {
  const { story } = world.seek(cursor);
  const beat = story.beatAt(cursor);
  const fault = progress < 1 ? undefined : story.faultAt(cursor);
  const acts = (!fault && beat?.acts.filter(({ cycle, kind }) => cycle && kind !== "stay")) || [];
  const travelling = progress < 1 ? acts.filter(({ kind }) => kind === "move") : [];
  const shown = travelling.length ? beat.event : cursor;
  const { failure } = story;
  const failing = failure && shown >= failure.since ? failure : { robots: [], nodes: [] };
  const halos = new Map([
    ...acts.map((act) => [act.robot, inkOf(act)]),
    ...failing.robots.map((robot) => [robot, "bad"]),
    ...[...story.faultyAt(cursor), ...(fault ? [fault] : [])].map(({ robot }) => [robot, "fault"]),
  ]);

  const eased = progress * progress * (3 - 2 * progress);
  const standing = world.towers(new Set(travelling.map(({ robot }) => robot)));
  const underWay = travelling.map((move) => ({
    node: stepOf(move, story).map((step, axis) => move.origin[axis] + step * eased),
    robots: [move.robot],
  }));

  const { kind, gloss, marks } = story.phaseAt(shown);
  const landmarks = marks.map((index) => story.marks[index]);
  const sight = nodesInSight(story, world.positions[focus]);
  return {
    ...blankScene(story),
    kind,
    gloss: story.glosses[gloss],
    towers: [...standing.values(), ...underWay].map((tower) => numbered(world, tower, halos, focus)),
    tags: story.heldAt(cursor, "light").map(({ robot, colour }) => colourTag(world, robot, colour)),
    arrows: story.heldAt(cursor, "move").map((held) => ({
      robot: held.robot,
      node: world.positions[held.robot],
      step: stepOf(held, story),
      ink: inkOf({ stale: story.missedBy(held.cycle, shown) > 0 }),
    })),
    bands: landmarks.filter(isBand),
    circles: landmarks
      .filter((mark) => !isBand(mark))
      .map(({ row, col, ink }) => ({ node: [row, col], ink })),
    patches: [
      ...sight.map((node) => ({ node, ink: "sight" })),
      ...visited(story, shown, focus).map((node) => ({ node, ink: "visited" })),
      ...failing.nodes.map((node) => ({ node, ink: "red" })),
    ],
  };
}

function visited(story, cursor, focus) {
  const { showsVisits, visitsByEach, visitsCountFrom } = story.model;
  if (!showsVisits) return [];
  const from = cursor > visitsCountFrom ? visitsCountFrom : 0;
  return visitedBetween(story, from, cursor, visitsByEach ? focus : null);
}
