// What there is to draw at one moment. The flat board and the doughnut both take a scene:
//   rows, cols
//   kind       the class of the configuration, if it has one
//   towers     [{node, height, colour}]; a node may lie between two others
//   arrows     [{node, step, colour}]
//   rings      [{index, name, colour}], each along the longer side
//   circles    [{node, colour}]

export const modulo = (value, length) => ((value % length) + length) % length;
export const colourOf = (move) => (move.stale ? "stale" : "held");

/** The step from a node to its neighbour, across the edge if need be. */
export const stepOf = ({ origin, to }, { rows, cols }) =>
  [rows, cols].map((length, axis) => modulo(to[axis] - origin[axis] + 1, length) - 1);

export function sceneAt(story, world, { cursor, progress }) {
  world.seek(cursor);
  const beat = story.beatAt(cursor);
  const move = beat?.cycle?.move;
  const travelling = move && progress < 1;
  const standing = world.towers(travelling ? move.robot : undefined);
  const paint = (robot, colour) => {
    if (!travelling || robot !== move.robot)
      standing.get(world.key(world.positions[robot])).colour = colour;
  };
  if (move && cursor < story.last) paint(move.robot, colourOf(move));
  for (const { robot } of story.faultyAt(cursor)) if (robot !== null) paint(robot, "fault");

  const towers = [...standing.values()];
  if (travelling) {
    const eased = progress * progress * (3 - 2 * progress);
    const node = stepOf(move, story).map((step, axis) => move.origin[axis] + step * eased);
    towers.push({ node, height: 1, colour: colourOf(move) });
  }

  const shown = travelling ? move.event : cursor;
  const { kind, l_max, l_target, v_target } = story.phaseAt(shown);
  const rings = [
    { index: l_max, name: "ℓ_max", colour: "max" },
    { index: l_target, name: "ℓ_target", colour: "target" },
  ];
  const landed = story.changesAt(shown);
  return {
    rows: story.rows,
    cols: story.cols,
    kind,
    towers,
    arrows: story.heldAt(cursor).map((held) => ({
      node: world.positions[held.robot],
      step: stepOf(held, story),
      colour: colourOf({ stale: story.changesAt(held.look) < landed }),
    })),
    rings: rings.filter(({ index }) => index !== null),
    circles: v_target ? [{ node: v_target, colour: "target" }] : [],
  };
}
