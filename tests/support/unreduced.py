"""A search with none of the checker's reductions, and none of its code, to compare it with.

Robots have names, every look is a step, symmetric states are different states, and a state holds
the whole set of visited nodes. Views and goals are written anew from docs/reference/models.md.
"""

import re
from collections import deque
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from torus_swarm import Action, Move, Start, View
from torus_swarm.model.senses import occupancy_of

STAY = (0, 0)


class Robot(NamedTuple):
    node: tuple
    colour: str
    decision: tuple | None = None
    """The step and the colour that it has still to take."""
    fate: str = ""


class State(tuple):
    """The robots, the visited nodes and the faults spent. Each is one object, hashed as such."""

    __hash__ = object.__hash__


class Edge(NamedTuple):
    after: State
    served: frozenset
    hops: tuple
    acts: bool


class TooLarge(Exception):
    pass


def turned(pair, frame):
    a, b = pair[::-1] if frame & 4 else pair
    return -a if frame & 1 else a, -b if frame & 2 else b


def allowed(torus, frame):
    """Whether robots cannot notice this turn. On one row only left and right matter."""
    down, across = turned((1, 0), frame), turned((0, 1), frame)
    is_mirrored = down[0] * across[1] - down[1] * across[0] < 0
    rule = {"none": True, "chirality": not is_mirrored, "compass": frame == 0}
    return rule[torus.orientation] and (torus.rows > 1 or frame in (0, 2))


def maps_of(torus):
    """Every symmetry, as a dictionary, by trying each turn with each shift."""
    nodes, maps = torus.nodes(), []
    for frame, down, across in product(range(8), range(torus.rows), range(torus.cols)):
        if allowed(torus, frame) and (frame < 4 or torus.rows == torus.cols):
            images = [torus.step(turned(node, frame), (down, across)) for node in nodes]
            if set(images) == set(nodes):
                maps.append(dict(zip(nodes, images, strict=True)))
    return maps


def frames_for(torus, senses):
    if torus.kind == "graph":
        return [0]
    frames = [frame for frame in range(8) if allowed(torus, frame)]
    if senses.sight or torus.rows == torus.cols or len(frames) == 1:
        return frames
    return [frame for frame in frames if (frame >= 4) == (torus.rows > torus.cols)]


@cache
def nodes_seen(torus, sight, origin, frame):
    """The node behind each cell of a view, and which are walls and obstacles."""
    sides = [side + (not torus.wraps and side > 1) for side in torus.sides]
    if sight:
        across = [*range(sight + 1), *range(-sight, 0)]
        down = [0] if torus.rows == 1 else across
    else:
        down, across = map(range, sides[::-1] if frame & 4 else sides)

    def node_at(offset):
        if sight and abs(offset[0]) + abs(offset[1]) > sight:
            return None
        row, col = torus.step(origin, turned(offset, frame))
        return (row, col) if sight else (row % sides[0], col % sides[1])

    nodes = [[node_at((row, col)) for col in across] for row in down]
    walls = [[node is not None and node not in torus for node in row] for row in nodes]
    return nodes, walls, [[node in torus.obstacles for node in row] for row in nodes]


def view_of(torus, senses, everyone, own, frame):
    """`everyone` and `own` are pairs of a node and a colour."""
    nodes, walls, obstacles = nodes_seen(torus, senses.sight, own[0], frame)
    colours_on = {}
    for node, colour in sorted(everyone, key=lambda robot: senses.colours.find(robot[1])):
        colours_on.setdefault(node, []).append(colour)
    cells = [[colours_on.get(node, ()) for node in row] for row in nodes]
    heights = np.array([[len(cell) for cell in row] for row in cells])
    local = np.minimum(heights, 1)
    local[0, 0] = heights[0, 0]
    counts = {
        "local-strong": local,
        "global-weak": np.minimum(heights, 2),
        "global-strong": heights,
    }
    shown = [["".join(c if senses.count_colours else dict.fromkeys(c)) for c in r] for r in cells]
    return View(
        heights > 0,
        bool(heights[0, 0] > 1) and senses.multiplicity != "none",
        counts.get(senses.multiplicity),
        own[1] or None,
        np.array(shown, dtype=object) if senses.colours else None,
        senses.sight,
        np.array(walls),
        np.array(obstacles),
        torus.orientation,
    )


def view_on_a_graph(graph, senses, everyone, own):
    """The view, and the steps that each answer may become, found by trying every isomorphism.

    Only the order of the nodes is the product's. All that the view shows is checked here.
    """
    import networkx

    start = Start(graph, tuple(node for node, _ in everyone), "".join(c for _, c in everyone))
    view = graph.model(senses).view(occupancy_of(start), own[0], 0, own[1])
    world = networkx.ego_graph(graph.graph, own[0], senses.sight or graph.size)
    for node, label in world.nodes(data=True):
        shown = sorted((c for at, c in everyone if at == node), key=senses.colours.find)
        counts = {
            "local-strong": len(shown) if node == own[0] else min(len(shown), 1),
            "global-weak": min(len(shown), 2),
            "global-strong": len(shown),
        }
        letters = "".join(shown if senses.count_colours else dict.fromkeys(shown))
        label["seen"] = node == own[0], bool(shown), counts.get(senses.multiplicity), letters
    seen = networkx.Graph(view.graph)
    for node, label in seen.nodes(data=True):
        count = None if view.counts is None else view.counts[node]
        letters = "" if view.colours is None else view.colours[node]
        label["seen"] = node == 0, view.occupied[node], count, letters
    is_in_a_tower = sum(node == own[0] for node, _ in everyone) > 1
    assert view.multiplicity == (is_in_a_tower and senses.multiplicity != "none")
    matcher = networkx.isomorphism.GraphMatcher(seen, world, lambda a, b: a == b)
    isomorphisms = list(matcher.isomorphisms_iter())
    assert isomorphisms
    places = {node: {each[node] for each in isomorphisms} for node in view.neighbours[0]}
    return view, places | {STAY: {STAY}}


def decisions_in(algorithm, torus, everyone, own, frame, wrong=None, phantom=None):
    """A colour of None is kept. `wrong` is a misread node, and `phantom` the colour seen on it."""
    senses = algorithm.declaration.senses
    if wrong:
        others = [robot for robot in everyone if robot[0] != wrong]
        everyone = (
            others
            if len(others) < len(everyone)
            else [*others, (wrong, phantom or senses.colours[:1])]
        )
    if torus.kind == "graph":
        view, places = view_on_a_graph(torus, senses, everyone, own)
    else:
        view, places = view_of(torus, senses, everyone, own, frame), None
    answer = algorithm(view)
    several = [answer] if isinstance(answer, Move | Action | int) else answer
    actions = [each if isinstance(each, Action) else Action(each) for each in several]
    return {
        (step, None if action.colour == own[1] else action.colour)
        for action in actions
        for step in (places[action.step] if places else [turned(action.step, frame)])
    }


class Unreduced:
    """One graph for all the `starts`."""

    def __init__(self, starts, algorithm, model, most_states=100_000):
        self.torus, self.algorithm, self.model = starts[0].torus, algorithm, model
        self.goal, self.claim = (
            algorithm.declaration.goal,
            " ".join(algorithm.declaration.tolerates),
        )
        if self.claim and self.goal == "gather":
            self.goal = "gather-eventually"
        self.budget = {
            text.partition(":")[0]: int((re.findall(r"most=(\d)", text) or [1])[0])
            for text in algorithm.declaration.tolerates
        }
        self.decisions = cache(self._decisions)
        self._intern = cache(State)
        self.firsts = [self.first_state(start) for start in starts]
        self.edges, stack = {}, list(self.firsts)
        while stack:
            state = stack.pop()
            if state not in self.edges:
                self.edges[state] = list(self.steps(*state))
                stack += [edge.after for edge in self.edges[state]]
            if len(self.edges) > most_states:
                raise TooLarge
        self.sources = {state: [] for state in self.edges}
        for state, edges in self.edges.items():
            for edge in edges:
                self.sources[edge.after].append(state)

    def first_state(self, start):
        colours = start.colours or [""] * len(start.robots)
        return self.state(tuple(map(Robot, start.robots, colours)), frozenset(), ())

    def state(self, robots, visited, spent):
        if self.goal == "explore":
            visited |= {robot.node for robot in robots if self.counts(robot)}
        return self._intern((robots, visited, tuple(sorted(spent))))

    def counts(self, robot):
        return not robot.fate or (robot.fate == "crash" and "meet=all" in self.claim)

    def _decisions(self, everyone, own, *misread):
        frames = frames_for(self.torus, self.algorithm.declaration.senses)
        return set().union(
            *(decisions_in(self.algorithm, self.torus, everyone, own, f, *misread) for f in frames)
        )

    def _looks(self, robot, everyone):
        """What it may decide, each with the faults that this takes."""
        if robot.fate:
            hops = self.torus.steps_from(robot.node) if robot.fate == "byzantine" else ()
            hops = [hop for hop in hops if self.torus.step(robot.node, hop) in self.torus]
            return [((step, None), ()) for step in (STAY, *hops)]
        looks = [(decision, ()) for decision in self.decisions(everyone, robot[:2])]
        for wrong in set(self.torus.nodes()) - {robot.node} if "misread" in self.budget else ():
            for phantom in self.algorithm.declaration.senses.colours or [None]:
                misled = self.decisions(everyone, robot[:2], wrong, phantom)
                looks += [(each, ("misread",)) for each in misled]
        return set(looks)

    def steps(self, robots, visited, spent):
        everyone = tuple(sorted(robot[:2] for robot in robots))
        changes = self._single_events if self.model == "async" else self._rounds
        for after, served, faults in [*changes(robots, everyone), *self._faults(robots)]:
            if not faults or self._is_within_the_claim(after, spent + faults):
                pairs = [(old, new) for old, new in zip(robots, after, strict=True) if not old.fate]
                hops = tuple((old.node, new.node) for old, new in pairs if old.node != new.node)
                acts = any(old[:2] != new[:2] for old, new in pairs)
                state = self.state(tuple(after), visited, spent + faults)
                yield Edge(state, frozenset(served), () if "displace" in faults else hops, acts)

    def _is_within_the_claim(self, robots, spent):
        crashes = {robot.node for robot in robots if robot.fate == "crash"}
        return (
            all(spent.count(fault) <= self.budget[fault] for fault in spent)
            and not all(robot.fate for robot in robots)
            and not ("one-node" in self.claim and len(crashes) > 1)
        )

    def _faults(self, robots):
        declared = self.algorithm.declaration
        taken = set() if declared.collisions else {robot.node for robot in robots}
        for fault, (number, robot) in product(self.budget, enumerate(robots)):
            outcomes = []
            if fault in ("crash", "byzantine") and not robot.fate:
                outcomes = [Robot(robot.node, robot.colour, fate=fault)]
            elif fault == "displace" and not robot.decision and robot.fate != "crash":
                nodes = set(self.torus.nodes()) - taken - {robot.node}
                outcomes = [robot._replace(node=node) for node in nodes]
            elif fault == "recolour" and robot.fate != "crash":
                outcomes = [robot._replace(colour=colour) for colour in declared.senses.colours]
            for own in outcomes:
                yield [*robots[:number], own, *robots[number + 1 :]], [], (fault,)

    def _rounds(self, robots, everyone):
        def turns(robot):
            if self.model != "fsync":
                yield robot, False, ()
            for (step, colour), faults in self._looks(robot, everyone):
                lit = robot._replace(colour=colour or robot.colour)
                yield lit._replace(node=self.torus.step(robot.node, step)), True, faults
                if "crash" in self.budget and not robot.fate:
                    yield lit._replace(fate="crash"), True, (*faults, "crash")

        for picks in product(*(set(turns(robot)) for robot in robots)):
            after, are_served, faults = zip(*picks, strict=True)
            if self.model != "sequential" or sum(are_served) == 1:
                yield after, [n for n, served in enumerate(are_served) if served], sum(faults, ())

    def _single_events(self, robots, everyone):
        for number, robot in enumerate(robots):
            if robot.decision is None:
                looks = self._looks(robot, everyone)
                outcomes = [(robot._replace(decision=each), faults) for each, faults in looks]
            elif colour := robot.decision[1]:
                outcomes = [(robot._replace(colour=colour, decision=(robot.decision[0], None)), ())]
            else:
                node = self.torus.step(robot.node, robot.decision[0])
                outcomes = [(robot._replace(node=node, decision=None), ())]
            for own, faults in outcomes:
                own = own._replace(decision=None) if own.decision == (STAY, None) else own
                served = [] if own.decision else [number]
                yield [*robots[:number], own, *robots[number + 1 :]], served, faults

    def failing(self):
        """For each start, whether some fair schedule misses the goal."""
        bad = self._reaching(self._bad_states(), set(self.edges))
        return [first in bad for first in self.firsts]

    def fewest_faults(self):
        """Of a goal that allows collisions, since a swap may take a fault of its own."""
        return min(len(state[2]) for state in self._bad_states())

    @cache  # noqa: B019
    def _bad_states(self):
        bad = {state for state in self.edges if self._is_unsafe(state)}
        for states, is_amiss in self._bad_futures():
            bad |= self._on_fair_cycles(states, is_amiss)
        return bad

    def _swaps(self, edge):
        return not self.algorithm.declaration.collisions and any(
            (b, a) in edge.hops for a, b in edge.hops
        )

    def _is_unsafe(self, state):
        declaration = self.algorithm.declaration
        nodes = sorted(robot.node for robot in state[0] if robot.fate != "byzantine")
        return (
            (
                self.goal == "gather"
                and len(set(nodes)) == 1
                and any(e.hops for e in self.edges[state])
            )
            or (not declaration.collisions and len(set(nodes)) < len(nodes))
            or any(map(self._swaps, self.edges[state]))
            or (
                declaration.has_invariant
                and not self.algorithm.invariant(Placed(self.torus, nodes))
            )
        )

    def _is_on_target(self, state):
        robots = [robot for robot in state[0] if self.counts(robot)]
        nodes, colours = [r.node for r in robots], "".join(r.colour for r in robots)
        return self.algorithm.target(Placed(self.torus, nodes, colours))

    def _bad_futures(self):
        """The states that a failing schedule stays among, and what it does again and again."""
        everything, robots = set(self.edges), range(len(self.firsts[0][0]))
        if self.goal.startswith("gather"):
            yield (
                everything,
                lambda s, e: e.hops or len({r.node for r in s[0] if self.counts(r)}) > 1,
            )
        elif self.goal == "reach":
            yield everything, lambda s, edge: not self._is_on_target(s)
        elif self.goal == "explore":
            yield everything, lambda s, edge: edge.acts or len(s[1]) < self.torus.size
        elif self.goal.startswith("patrol"):
            teams = [robots] if self.goal == "patrol" else [[robot] for robot in robots]
            for node, team in product(self.torus.nodes(), teams):
                members = {s: [s[0][r] for r in team if self.counts(s[0][r])] for s in everything}
                away = {s for s, own in members.items() if own and all(r.node != node for r in own)}
                yield away, lambda s, edge: True

    def _on_fair_cycles(self, alive, is_amiss):
        """The greatest set within which each robot can be served, and something can go amiss."""
        robots = range(len(self.firsts[0][0]))
        needs = [is_amiss, *(lambda s, e, r=r: r in e.served or s[0][r].fate for r in robots)]
        while True:
            before = len(alive)
            for need in needs:
                met = {
                    s
                    for s in alive
                    for e in self.edges[s]
                    if e.after in alive and e.after[2] == s[2] and need(s, e)
                }
                alive = self._reaching(met, alive, same_faults=True)
            if len(alive) == before:
                return alive

    def _reaching(self, targets, within, same_faults=False):
        reached, stack = set(), list(targets)
        while stack:
            if (state := stack.pop()) in within and state not in reached:
                reached.add(state)
                stack += [s for s in self.sources[state] if s[2] == state[2] or not same_faults]
        return reached

    def worst_case_moves(self):
        @cache
        def longest(state):
            edges = [edge for edge in self.edges[state] if edge.after is not state]
            return max((len(edge.hops) + longest(edge.after) for edge in edges), default=0)

        return max(map(longest, self.firsts))

    def worst_case_rounds(self):
        """Those in which a robot acts. One ends once each has looked in it and then been served."""
        everyone = frozenset(range(len(self.firsts[0][0])))

        def steps(state, looked, served, has_acted):
            for edge in self.edges[state]:
                pairs = enumerate(zip(state[0], edge.after[0], strict=True))
                begun = {n for n, (old, new) in pairs if new.decision and not old.decision}
                begun |= {n for n in edge.served if not state[0][n].decision}
                done = served | (edge.served & (looked | begun))
                after = looked | begun, done, has_acted or edge.acts
                after = (frozenset(), frozenset(), False) if done == everyone else after
                yield (edge.after, *after), edge.acts and not has_acted

        steps = cache(lambda place, find=steps: list(find(*place)))
        most = {(first, frozenset(), frozenset(), False): 0 for first in self.firsts}
        waiting = deque(most)
        while waiting:
            for after, counts in steps(place := waiting.popleft()):
                if most[place] + counts > most.get(after, -1):
                    most[after] = most[place] + counts
                    waiting.append(after)
        return max(most.values())

    def placements(self):
        return {tuple(sorted(robot[:2] for robot in robots)) for robots, *_ in self.edges}


class Placed(NamedTuple):
    torus: object
    robots: list
    colours: str = ""
