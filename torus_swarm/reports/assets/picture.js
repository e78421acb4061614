// Builds a "picture": what to draw at one moment. The board and the doughnut both take one:
//   layout     as reports/layout.py describes it
//   towers     [{node, members: [{robot, label, lamp, halo, isFocus}], note, label}]
//   tags       [{node, kind, ink, text}]: an enabled robot, a waiting fault, or else a held colour
//   arrows     [{robot, node, step, ink}]
//   bands      [{band, name, ink}]; `hasBands` says whether any picture of the run has one
//   circles    [{node, ink}]
//   patches    [{node, ink}]

import { isStale } from "story";
import { nodesInSight } from "view";
import { visitedBetween } from "world";

export const inkOf = (move) => (move.stale ? "stale" : "held");
export const inkAt = (cycle, cursor) => inkOf({ stale: isStale(cycle, cursor) });

export const blankPicture = (layout) => ({
  layout,
  towers: [],
  arrows: [],
  tags: [],
  bands: [],
  circles: [],
  patches: [],
});

/** A tower for a picture, whose robots show their numbers and colours. */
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

/** The picture of the run at a cursor. `focus` is the robot whose sight and visits are shown. */
export function pictureAt(world, { cursor, progress }, focus) {
  const { story } = world.seek(cursor);
  const beat = story.beatAt(cursor);
  const fault = progress < 1 ? undefined : story.faultAt(cursor);
  const acts = ((!fault || fault.event === beat?.event) && beat?.acts.filter(({ cycle, kind }) => cycle && kind !== "stay")) || [];
  const travelling = progress < 1 ? acts.filter(({ kind }) => kind === "move") : [];
  const shown = travelling.length ? beat.event : cursor;
  const { failure } = story;
  const failing = failure && shown >= failure.since ? failure : { robots: [], nodes: [] };
  const halos = new Map([
    ...acts.map((act) => [act.robot, inkOf(act)]),
    ...failing.robots.map((robot) => [robot, "bad"]),
    ...[...story.faultyAt(shown), ...(fault ? [fault] : [])].map(({ robot }) => [robot, "fault"]),
  ]);

  const eased = progress * progress * (3 - 2 * progress);
  const standing = world.towers(new Set(travelling.map(({ robot }) => robot)));
  const underWay = travelling.map((move) => ({
    node: { node: move.origin, step: move.step, share: eased },
    robots: [move.robot],
  }));

  const { kind, gloss, marks } = story.phaseAt(shown);
  const landmarks = marks.map((index) => story.marks[index]);
  const held = story.heldAt(cursor).map(({ cycle, origin, ...decision }) => {
    const { robot } = cycle;
    // An arrow starts at the robot, except on a graph. There it starts at the move's origin,
    // because a fault may displace the robot to a node that has no such step.
    const node = (story.layout.neighbours.length > 0 && origin) || world.positions[robot];
    return { ...decision, robot, node, ink: inkAt(cycle, shown) };
  });
  const sight = nodesInSight(story, world.positions[focus]);
  return {
    ...blankPicture(story.layout),
    hasBands: story.marks.some(({ band }) => band),
    kind,
    gloss: story.glosses[gloss],
    towers: [...standing.values(), ...underWay].map((tower) =>
      numbered(world, tower, halos, focus),
    ),
    tags: held
      .filter(({ colour }) => colour)
      .map(({ node, colour }) => ({ node, ink: story.model.lamps[colour], text: colour })),
    arrows: held.filter(({ step }) => step?.some(Boolean)),
    bands: landmarks.filter(({ band }) => band),
    circles: landmarks.filter(({ node }) => node),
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
