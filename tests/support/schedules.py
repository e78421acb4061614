"""Checking a counterexample against the unreduced model."""

from support.unreduced import STAY, decisions_in
from torus_swarm import Start
from torus_swarm.model.start import form_of


def assert_is_a_real_schedule(found, algorithm):
    """Every answer is one that the algorithm gives, and a cycle serves everyone and closes."""
    start, end = found.header.as_start(), found.end
    robots = list(zip(start.robots, start.colours or [""] * len(start.robots), strict=True))
    on_the_cycle = []
    allowed, served, entry, faulty, lit = {}, set(), None, set(), {}
    for number, event in enumerate(found.events[:-1]):
        if number == end.cycle_from:
            entry, served = list(robots), set()
        on_the_cycle += [list(robots)] * (entry is not None)
        node, colour = robots[event.robot]
        served.add(event.robot)
        if event.kind == "fault":
            assert entry is None and (event.to is None or event.robot not in allowed)
            robots[event.robot] = event.to or node, event.colour or colour
            if event.fault in ("crash", "byzantine"):
                faulty.add(event.robot)
                allowed.pop(event.robot, None)
        elif event.kind == "look":
            assert event.robot not in allowed
            allowed[event.robot] = event.robot in faulty or decisions_in(
                algorithm,
                start.torus,
                robots,
                (node, colour),
                event.frame,
                event.misread,
                event.misread_colour,
            )
        elif event.kind == "light":
            robots[event.robot], lit[event.robot] = (node, event.colour), event.colour
        else:
            step = STAY if event.kind == "stay" else start.torus.step_between(node, event.to)
            offer = allowed.pop(event.robot)
            assert offer is True or (step, lit.pop(event.robot, None)) in offer
            robots[event.robot] = start.torus.step(node, step), colour
    assert (entry is not None) == (end.verdict in ("livelock", "neglected"))
    if entry:
        assert served | faulty == set(range(len(robots)))
        both = [
            Start(start.torus, tuple(n for n, _ in r), "".join(c for _, c in r))
            for r in (entry, robots)
        ]
        assert len(set(map(form_of, both))) == 1
    if entry and algorithm.target and not faulty:
        lap = [
            Start(start.torus, tuple(n for n, _ in r), "".join(c for _, c in r))
            for r in on_the_cycle
        ]
        assert not all(map(algorithm.target, lap))
