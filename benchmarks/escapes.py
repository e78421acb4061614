"""Search for orders with which `universal` gathers more starts, and add them to its escapes.txt.

    python benchmarks/escapes.py [--tries N] FILE ...

A file lists starts, one on each line, as `verify --keep-going` writes them. Those that still fail
are printed. Orders are kept only if the starts that they can affect gather as before. That test
must be quick, so it follows the schedules itself. `make verify-universal` has the last word.
"""

import argparse
import heapq
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import count, groupby, product
from pathlib import Path
from typing import NamedTuple

from torus_swarm import Configuration, Start, Torus
from torus_swarm.checker.gatherable import why_impossible
from torus_swarm.model.forms import rings_of
from torus_swarm.robot.algorithms.universal import escapes
from torus_swarm.robot.algorithms.universal.geometry import (
    Hop,
    Hops,
    Node,
    RowMasks,
    grid_of,
    orbit,
    size_of,
)
from torus_swarm.robot.algorithms.universal.lookahead import binding_plan
from torus_swarm.robot.algorithms.universal.position import position_of
from torus_swarm.robot.algorithms.universal.rules import general_ruling_on

MOST_MOVERS = 4
MOST_STATES = 3000
PLACES_TO_MEND = 3
"""On the way to a failure, the last states at rest and the first others may get another step."""

Robot = tuple[Node, tuple[Node, ...]]
"""Its node, and the nodes to which it may have decided to go."""
Table = dict[RowMasks, Hops]
NONE = frozenset[Hop]()


class State(NamedTuple):
    """In the coordinates of the standard form."""

    rings: RowMasks
    robots: tuple[Robot, ...]


def is_stale(state: State) -> bool:
    return any(targets for _, targets in state.robots)


class Explorer:
    """All ASYNC schedules on one torus, under the general rules and a table that overrides them."""

    def __init__(self, height: int, width: int) -> None:
        self.height, self.width = height, width
        self.form = cache(lambda rings: Configuration.of(rings, width))
        self.general = cache(self._general)
        self.successors = cache(self._successors)
        self.dependants = cache(self._dependants)

    def state_of(self, robots: list[Robot]) -> State:
        form = self.form(rings_of([node for node, _ in robots], self.height))
        images = (
            tuple(sorted((read(node), tuple(sorted(map(read, to)))) for node, to in robots))
            for read in form.readings
        )
        return State(form.rings, min(images))

    def at_rest(self, nodes: Iterable[Node]) -> State:
        return self.state_of([(node, ()) for node in nodes])

    def orders(self, rings: RowMasks, table: Table) -> Hops:
        return table.get(rings) or self.general(rings)

    def _general(self, rings: RowMasks) -> Hops:
        ruling = general_ruling_on(form := self.form(rings))
        return (
            frozenset().union(*(orbit(h, form.readings) for h in ruling.hops)) if ruling else NONE
        )

    def _successors(self, state: State, orders: Hops) -> list[State]:
        """All look, and one moves. With two nodes left, only a lone robot obeys."""
        heights = Counter(node for node, _ in state.robots)
        hops = [hop for hop in orders if len(heights) > 2 or heights[hop[0]] == 1]
        if not hops:
            return []
        robots = [
            (node, tuple({*targets, *(to for origin, to in hops if origin == node)}))
            for node, targets in state.robots
        ]
        after = (
            self.state_of([*robots[:mover], (target, ()), *robots[mover + 1 :]])
            for mover, (_, targets) in enumerate(robots)
            for target in targets
        )
        return sorted(set(after))

    def failure(self, start: State, table: Table, good: set[State]) -> list[State]:
        """A path to a dead end, into a cycle, or too far. `good` collects the states with none."""
        path, most = {start: None}, len(good) + MOST_STATES

        def fails(state: State) -> bool:
            if len({node for node, _ in state.robots}) == 1:
                return is_stale(state)
            successors = self.successors(state, self.orders(state.rings, table))
            for each in successors:
                if each in path or len(good) > most:
                    return True
                if each not in good:
                    path[each] = None
                    if fails(each):
                        return True
                    good.add(path.popitem()[0])
            return not successors

        return list(path) if fails(start) else []

    def _dependants(self, rings: RowMasks) -> frozenset[State]:
        """The states at rest from which robots may reach it with moves pending, or with a tower."""
        position = position_of(form := self.form(rings))
        found = {self.at_rest(form.nodes)}
        if (plan := binding_plan(position)) and plan.centre in form.nodes:
            found.add(self.at_rest([*form.nodes, plan.centre]))
        earlier = (each.position.configuration.rings for each in position.earlier)
        return frozenset(found).union(*map(self.dependants, earlier))

    def steps(self, rings: RowMasks) -> list[Hops]:
        form = self.form(rings)
        hops = [(node, near) for node in form.nodes for near in grid_of(form).neighbours(node)]
        orbits = dict.fromkeys(orbit(hop, form.readings) for hop in hops)
        return [each for each in orbits if len(dict(each)) <= MOST_MOVERS]

    def halfways(self, rings: RowMasks, step: Hops) -> Iterator[tuple[RowMasks, Hops]]:
        """Each with the late hops, as far as its symmetries cannot confuse them with others."""
        nodes, movers = self.form(rings).nodes, sorted(dict(step))
        choices = [
            [node, *(to for origin, to in sorted(step) if origin == node)] for node in movers
        ]
        for places in list(product(*choices))[1:]:
            if late := [hop for hop in step if places[movers.index(hop[0])] == hop[0]]:
                form = self.form(rings_of({*nodes} - {*movers} | {*places}, self.height))
                images = [{(read(a), read(b)) for a, b in late} for read in form.readings]
                yield form.rings, frozenset(set.intersection(*images))

    def may_override(self, rings: RowMasks) -> bool:
        """Last and Fold serve towers of every height."""
        return not position_of(self.form(rings)).is_at_the_end


def changes(explorer: Explorer, table: Table, fixed: Table, path: list[State]) -> Iterator[Table]:
    """Another step for a state on the path: alone, or with the late robots catching up."""
    free = [each for each in path if each.rings not in fixed and explorer.may_override(each.rings)]
    at_rest = [each for each in free if not is_stale(each)]
    stale = [each for each in free if is_stale(each)]
    for rings, _ in at_rest[-PLACES_TO_MEND:] + stale[:PLACES_TO_MEND]:
        for step in explorer.steps(rings):
            yield (change := {rings: step})
            for halfway, late in explorer.halfways(rings, step):
                orders = explorer.orders(halfway, table | change)
                is_free = halfway not in fixed and halfway not in change
                hops = orders & late or (late if is_free else NONE)
                if hops and hops != orders and explorer.may_override(halfway):
                    change = change | {halfway: hops}
            if len(change) > 1:
                yield change


def escape(explorer: Explorer, table: Table, start: State, tries: int) -> Table | None:
    """New orders, best first: few changes that leave few failing starts."""
    good_before: set[State] = set()
    gathered_before = cache(lambda state: not explorer.failure(state, table, good_before))
    # A late robot of an earlier escape may have a move pending in any configuration of its step.
    escaping = set().union(*map(explorer.dependants, table))

    def failures(new: Table) -> list[list[State]]:
        affected = filter(gathered_before, set().union(*map(explorer.dependants, new)))
        good, both = set[State](), table | new
        for states in [start], sorted(affected), sorted(filter(gathered_before, escaping)):
            if paths := [path for each in states if (path := explorer.failure(each, both, good))]:
                return paths
        return []

    if not (paths := failures({})):
        return {}
    order, seen = count(), set()
    queue = [(0, next(order), 0, Table(), paths[0])]
    while queue and len(seen) < tries:
        _, _, depth, new, path = heapq.heappop(queue)
        for change in changes(explorer, table | new, new, path):
            if (key := frozenset((tried := new | change).items())) not in seen:
                seen.add(key)
                if not (paths := failures(tried)):
                    return without_needless_orders(tried, failures)
                cost = depth + len(paths) + 2 * (paths[0][0] == start) + 2 * is_stale(paths[0][-1])
                heapq.heappush(queue, (cost, next(order), depth + 1, tried, paths[0]))
    return None


def without_needless_orders(new: Table, failures: Callable[[Table], list[list[State]]]) -> Table:
    for rings in list(new):
        if not failures(fewer := {each: hops for each, hops in new.items() if each != rings}):
            new = fewer
    return new


def save(sides: tuple[int, int], table: Table) -> None:
    lines = [line for line in escapes.lines() if escapes.sides_in(line) != sides]
    for rings in sorted(table, key=lambda rings: (size_of(rings), rings)):
        picture = "/".join(str(Configuration(rings, sides[1], [])).splitlines())
        hops = (f"{a},{b}>{c},{d}" for (a, b), (c, d) in sorted(table[rings]))
        lines.append(f"{picture} {' '.join(hops)}")
    lines.sort(key=escapes.sides_in)
    escapes.FILE.write_text("\n".join(lines) + "\n", encoding="utf-8")


def start_of(picture: str) -> Start:
    """With the long rings as rows, as in the standard form."""
    rows = picture.split("/")
    nodes = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == "#"]
    if len(rows) > len(rows[0]):
        return start_of("/".join(map("".join, zip(*rows, strict=True))))
    return Start(Torus(len(rows), len(rows[0])), tuple(nodes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--tries", type=int, default=500, help="sets of orders for each start")
    arguments = parser.parse_args()
    sys.setrecursionlimit(2 * MOST_STATES)
    starts = [start_of(line) for file in arguments.files for line in file.read_text().split()]
    starts.sort(key=lambda start: (start.torus.sides, len(start.robots)))
    for sides, on_a_torus in groupby(starts, key=lambda start: start.torus.sides):
        explorer, table = Explorer(*sides), dict(escapes.table_for(*sides))
        for start in (start for start in on_a_torus if not why_impossible(start)):
            new = escape(explorer, table, explorer.at_rest(start.robots), arguments.tries)
            if new is None:
                print(start.in_one_line(), flush=True)
            elif new:
                table |= new
                save(sides, table)


if __name__ == "__main__":
    main()
