"""From a failing state or cycle to a counterexample."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.fairness import Component, miss_the_target
from torus_swarm.checker.core.memory import RetestReason
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.states import Key, StateBatch
from torus_swarm.checker.counterexamples.schedule import Schedule, enact, schedule_of
from torus_swarm.checker.counterexamples.walks import NotRetraced, Walk
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME, encode_lines
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError, SwarmError
from torus_swarm.faults import kind_of
from torus_swarm.files.commentary import COMMENTARY_NAME, Remark, encode_remarks, opening_line
from torus_swarm.files.events import Ended, Event, Faulted, Header
from torus_swarm.files.folders import save
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.scheduler.commentator import comment_on
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import Source, save_algorithm


@dataclass(frozen=True)
class Counterexample:
    """A trace that the checker has made, with the algorithm's remarks on it."""

    header: Header
    events: list[Event]
    remarks: list[Remark]
    files_read: tuple[str, ...] = ()

    @property
    def end(self) -> Ended:
        end = self.events[-1]
        assert isinstance(end, Ended)
        return end

    @property
    def finding(self) -> Finding:
        return Finding(self.end.verdict, self.end.reason)

    @property
    def faults(self) -> int:
        struck = (event for event in self.events if isinstance(event, Faulted))
        return sum(kind_of(event).breaks_model for event in struck)

    def save(self, folder: Path, algorithm: Source, name: str = COUNTEREXAMPLE_NAME) -> Path:
        save_algorithm(folder, algorithm, self.files_read)
        if self.remarks:
            save(folder / COMMENTARY_NAME, opening_line(self.header) + encode_remarks(self.remarks))
        save(folder / name, encode_lines([self.header, *self.events]))
        return folder / name


@dataclass(frozen=True)
class Origin:
    """Where a search begins: a start, or the state after some events from it."""

    start: Start
    events: tuple[Event, ...] = ()
    state: StateBatch | None = None


def origins_of(dynamics: Dynamics, starts: Sequence[Start]) -> dict[Key, Origin]:
    keys = dynamics.codec.keys(dynamics.states_of(starts)) if starts else []
    return dict(zip(keys, map(Origin, starts), strict=True))


def refute(
    dynamics: Dynamics, origin: Origin, keys: list[Key], component: Component | None
) -> Counterexample:
    """Make the counterexample for a path that the search has found.

    `keys` lead from the origin to a failing state, or else into a `component` with a failing cycle.
    """
    path = Walk(dynamics, origin.state or dynamics.states_of([origin.start]))
    try:
        path.follow(keys)
        loop = Walk(dynamics, path.here)
        if component:
            (misses,) = miss_the_target(dynamics, [component])
            loop.tour(component, misses)
            finding = dynamics.failure_for_ever(path.here, 0, False, component.moves, misses)
            assert finding
        else:
            finding = path.fail()
        if component or finding.verdict is Verdict.STUCK:
            # These verdicts claim that something goes on for ever, which chance would end.
            dynamics.check_deterministic(loop.states, RetestReason.FAILURE)
        return recorded(dynamics, origin, schedule_of(dynamics, path, loop, finding))
    except (NotRetraced, AlgorithmError):
        raise _unretraceable(dynamics, path.states) from None


def recorded(dynamics: Dynamics, origin: Origin, schedule: Schedule) -> Counterexample:
    found = dynamics.runner.call(_record, dynamics.problem, origin, schedule)
    return replace(found, files_read=tuple(dynamics.files_read))


def _record(problem: Problem, origin: Origin, schedule: Schedule) -> Counterexample:
    """Play a schedule, and write its header. This calls the algorithm, so it runs in a worker."""
    algorithm, outside = load_algorithm(problem.algorithm), None
    with suppress(AlgorithmError):
        outside = algorithm.guarded.refuses(origin.start)
    header = Header.of(
        origin.start,
        problem.declaration,
        algorithm=str(algorithm.source),
        adversary=f"exhaustive {problem.synchrony}",
        synchrony=problem.synchrony.in_a_trace,
        outside_theorem=outside
        or problem.declaration.refuses_model(problem.synchrony, problem.space),
    )
    world, again = World.of(header), World.of(header)
    for event in origin.events:
        world.apply(event)
    events = [*origin.events, *enact(problem, algorithm, world, schedule)]
    return Counterexample(header, events, comment_on(algorithm, again, again.taking(events)))


def _unretraceable(dynamics: Dynamics, states: StateBatch) -> SwarmError:
    """Raise Impure if the algorithm can be shown to be the cause. Otherwise the fault is ours."""
    dynamics.check_deterministic(states, RetestReason.CONTRADICTION)
    return SwarmError(
        "The way to a possible failure could not be retraced, so there is no verdict. Unless the"
        " algorithm depends on something besides its view, the fault is torus-swarm's. Please"
        " report it, with the algorithm and the command."
    )
