// Computes what a robot senses. This follows model/senses.py, and a test compares the two.

import { isNode, nodesOf, nodesWithin, plus, wrap } from "layout";

/** A step or an offset in the world, as it looks in a mirror image. */
export function turned({ view }, [down, right], frame) {
  const { axes } = view.frames[frame];
  return plus(plus([0, 0], axes[0], down), axes[1], right);
}

/** Where a node appears in the view of a robot that stands at `home` and has full sight. */
export const seenAt = (story, home, frame, node) =>
  wrap(story.view.layout, turned(story, plus(node, home, -1), frame));

/**
 * The cells in sight of `home`. A view with no layout of its own is drawn on the world, and its
 * sight follows the edges.
 */
function cellsInSight({ view, layout }, home) {
  if (view.layout) return view.sight.map((offset) => wrap(layout, plus(home, offset)));
  return view.reach === null ? [] : nodesWithin(layout, home, view.reach);
}

/** The nodes in sight of `home`, or none for full sight. In a small space, nodes repeat. */
export const nodesInSight = (story, home) =>
  cellsInSight(story, home).filter((cell) => isNode(story.layout, cell));

/** The places in the view's layout that are walls or obstacles. */
export function wallsSeen(story, home, frame) {
  const { view, layout } = story;
  if (layout.wraps) return [];
  if (view.sight.length > 0) {
    const offsets = view.sight.filter((offset) => !isNode(layout, plus(home, offset)));
    return offsets.map((offset) => plus(view.own, turned(story, offset, frame)));
  }
  const nodes = nodesOf(layout).filter((cell) => isNode(layout, cell));
  const seen = new Set(nodes.map((node) => String(seenAt(story, home, frame, node))));
  return nodesOf(view.layout).filter((cell) => !seen.has(String(cell)));
}

/** How many robots the observer sees on a node. Weak multiplicity counts only up to two. */
function countOf({ multiplicity }, height, isOwn) {
  if (multiplicity === "none" || (multiplicity.startsWith("local") && !isOwn)) return 1;
  return multiplicity.endsWith("strong") ? height : Math.min(height, 2);
}

function coloursOf({ colours, countColours }, shown) {
  const times = (colour) => shown.filter((each) => each === colour).length;
  const repeated = (colour) =>
    colour.repeat(countColours ? times(colour) : Math.min(times(colour), 1));
  return [...colours].map(repeated).join("");
}

/**
 * A robot's snapshot: a cell for each place that looks occupied. A cell's `node` is in the world,
 * and its `at` in the view's layout. The robot may be given another `colour` than it has now.
 */
export function viewOf(world, look, colour = world.colours[look.robot]) {
  const { robot, frame, misread, misread_colour: misreadColour } = look;
  const { story } = world;
  const { model, view } = story;
  const home = world.positions[robot];
  const towers = world.towers();
  if (misread && !towers.delete(String(misread))) {
    towers.set(String(misread), { node: misread, robots: [] });
  }
  const sense = ({ node, robots }, at) => {
    const colourOf = (each) => (each === robot ? colour : world.colours[each]);
    const shown = robots.length ? robots.map(colourOf) : [misreadColour ?? model.colours[0]];
    const isOwn = String(at) === String(view.own ?? home);
    const count = countOf(model, shown.length, isOwn);
    return { node, at, isOwn, count, colours: coloursOf(model, shown) };
  };
  if (!view.layout) {
    const all = [...towers.values()].map(({ node }) => node);
    const seen = view.reach === null ? all : cellsInSight(story, home);
    return seen.filter((at) => towers.has(String(at))).map((at) => sense(towers.get(String(at)), at));
  }
  if (view.sight.length === 0) {
    return [...towers.values()].map((tower) =>
      sense(tower, seenAt(story, home, frame, tower.node)),
    );
  }
  return cellsInSight(story, home).flatMap((node, index) => {
    const tower = towers.get(String(node));
    return tower ? [sense(tower, plus(view.own, turned(story, view.sight[index], frame)))] : [];
  });
}
