"""A search with none of the checker's reductions, and none of its code, to compare it with.

Robots have names, every look is a step, symmetric states are different states, and a state holds
the whole set of visited nodes. Views and goals are written anew from docs/models.md.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from torus_swarm import Action, Move, View

STAY = (0, 0)


class Robot(NamedTuple):
    node: tuple
    colour: str
    decision: tuple | None = None
    """The step and the colour that it has still to take."""


class State(tuple):
    """The robots and the visited nodes. There is one object for each, so it hashes by identity."""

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


def frames_for(torus, senses):
    if torus.rows == 1:
        return [0, 2]
    if senses.sight or torus.rows == torus.cols:
        return list(range(8))
    return [0, 1, 2, 3] if torus.rows < torus.cols else [4, 5, 6, 7]


def view_of(torus, senses, everyone, own, frame):
    """`everyone` and `own` are pairs of a node and a colour."""
    sight = senses.sight
    if sight:
        across = [*range(sight + 1), *range(-sight, 0)]
        down = [0] if torus.rows == 1 else across
    else:
        down, across = (range(side) for side in sorted((torus.rows, torus.cols)))

    def colours_at(offset):
        if sight and abs(offset[0]) + abs(offset[1]) > sight:
            return []
        node = torus.step(own[0], turned(offset, frame))
        return sorted((c for at, c in everyone if at == node), key=senses.colours.find)

    cells = [[colours_at((row, col)) for col in across] for row in down]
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
        sight,
    )


def decisions_in(algorithm, torus, everyone, own, frame):
    answer = algorithm(view_of(torus, algorithm.declaration.senses, everyone, own, frame))
    several = [answer] if isinstance(answer, Move | Action) else answer
    actions = [each if isinstance(each, Action) else Action(each) for each in several]
    return {(turned(each.move.value, frame), each.colour or own[1]) for each in actions}


class Unreduced:
    """One graph for all the `starts`."""

    def __init__(self, starts, algorithm, model, most_states=100_000):
        self.torus, self.algorithm, self.model = starts[0].torus, algorithm, model
        self.goal = algorithm.declaration.goal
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
        return self.state(tuple(map(Robot, start.robots, colours)), frozenset())

    def state(self, robots, visited):
        if self.goal == "explore":
            visited |= {robot.node for robot in robots}
        return self._intern((robots, visited))

    def _decisions(self, everyone, own):
        frames = frames_for(self.torus, self.algorithm.declaration.senses)
        return set().union(
            *(decisions_in(self.algorithm, self.torus, everyone, own, f) for f in frames)
        )

    def steps(self, robots, visited):
        everyone = tuple(sorted(robot[:2] for robot in robots))
        changes = self._single_events if self.model == "async" else self._rounds
        for after, served in changes(robots, everyone):
            pairs = list(zip(robots, after, strict=True))
            hops = tuple((old.node, new.node) for old, new in pairs if old.node != new.node)
            acts = any(old[:2] != new[:2] for old, new in pairs)
            yield Edge(self.state(tuple(after), visited), frozenset(served), hops, acts)

    def _rounds(self, robots, everyone):
        asleep = [None] if self.model == "ssync" else []
        for picks in product(*([*self.decisions(everyone, r[:2]), *asleep] for r in robots)):
            after = [
                Robot(self.torus.step(robot.node, pick[0]), pick[1]) if pick else robot
                for robot, pick in zip(robots, picks, strict=True)
            ]
            yield after, [number for number, pick in enumerate(picks) if pick]

    def _single_events(self, robots, everyone):
        for number, (node, colour, decision) in enumerate(robots):
            if decision is None:
                looks = self.decisions(everyone, (node, colour))
                outcomes = [Robot(node, colour, None if d == (STAY, colour) else d) for d in looks]
            elif decision[1] != colour:
                outcomes = [Robot(node, decision[1], None if decision[0] == STAY else decision)]
            else:
                outcomes = [Robot(self.torus.step(node, decision[0]), colour)]
            for own in outcomes:
                served = [] if own.decision else [number]
                yield [*robots[:number], own, *robots[number + 1 :]], served

    def failing(self):
        """For each start, whether some fair schedule misses the goal."""
        bad = {state for state in self.edges if self._is_unsafe(state)}
        for states, is_amiss in self._bad_futures():
            bad |= self._on_fair_cycles(states, is_amiss)
        bad = self._reaching(bad, set(self.edges))
        return [first in bad for first in self.firsts]

    def _is_unsafe(self, state):
        robots, declaration = state[0], self.algorithm.declaration
        nodes = sorted(robot.node for robot in robots)
        hops = [edge.hops for edge in self.edges[state]]
        swaps = any((b, a) in each for each in hops for a, b in each)
        return (
            (self.goal == "gather" and len(set(nodes)) == 1 and any(hops))
            or (not declaration.collisions and (len(set(nodes)) < len(nodes) or swaps))
            or (
                declaration.has_invariant
                and not self.algorithm.invariant(Placed(self.torus, nodes))
            )
        )

    def _bad_futures(self):
        """The states that a failing schedule stays among, and what it does again and again."""
        everything, robots = set(self.edges), range(len(self.firsts[0][0]))
        if self.goal.startswith("gather"):
            yield everything, lambda s, edge: edge.hops or len({r.node for r in s[0]}) > 1
        elif self.goal == "explore":
            yield everything, lambda s, edge: edge.acts or len(s[1]) < self.torus.size
        elif self.goal.startswith("patrol"):
            teams = [robots] if self.goal == "patrol" else [[robot] for robot in robots]
            for node, team in product(self.torus.nodes(), teams):
                away = {s for s in everything if all(s[0][r].node != node for r in team)}
                yield away, lambda s, edge: True

    def _on_fair_cycles(self, alive, is_amiss):
        """The greatest set within which each robot can be served, and something can go amiss."""
        robots = range(len(self.firsts[0][0]))
        needs = [is_amiss, *(lambda s, edge, robot=robot: robot in edge.served for robot in robots)]
        while True:
            before = len(alive)
            for need in needs:
                met = {s for s in alive for e in self.edges[s] if e.after in alive and need(s, e)}
                alive = self._reaching(met, alive)
            if len(alive) == before:
                return alive

    def _reaching(self, targets, within):
        reached, stack = set(), list(targets)
        while stack:
            if (state := stack.pop()) in within and state not in reached:
                reached.add(state)
                stack += self.sources[state]
        return reached

    def worst_case_moves(self):
        @cache
        def longest(state):
            edges = [edge for edge in self.edges[state] if edge.after is not state]
            return max((len(edge.hops) + longest(edge.after) for edge in edges), default=0)

        return max(map(longest, self.firsts))

    def placements(self):
        return {tuple(sorted(robot[:2] for robot in robots)) for robots, _ in self.edges}


class Placed(NamedTuple):
    torus: object
    robots: list
