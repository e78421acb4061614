"""From a failing state or cycle to a counterexample. This runs in a worker."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from torus_swarm.checker.dynamics import Problem, dynamics_of
from torus_swarm.checker.fairness import Component, fair_loop
from torus_swarm.checker.schedule import enact
from torus_swarm.checker.states import Key
from torus_swarm.checker.walks import NotRetraced, Stride, Swarm, Walker, first_swarm, last_swarm
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME, encode_lines
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError, SwarmError
from torus_swarm.files.commentary import COMMENTARY_NAME, Remark, encode_remarks, opening_line
from torus_swarm.files.events import Ended, Event, Header
from torus_swarm.files.folders import save
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.scheduler.commentator import comment_on
from torus_swarm.usercode.purity import insist
from torus_swarm.usercode.source import Source, save_algorithm


@dataclass(frozen=True)
class Counterexample:
    header: Header
    events: list[Event]
    remarks: list[Remark]

    @property
    def end(self) -> Ended:
        end = self.events[-1]
        assert isinstance(end, Ended)
        return end

    @property
    def cause(self) -> str:
        return Finding(self.end.verdict, self.end.reason).cause

    def save(self, folder: Path, algorithm: Source) -> Path:
        save_algorithm(folder, algorithm)
        if self.remarks:
            save(folder / COMMENTARY_NAME, opening_line(self.header) + encode_remarks(self.remarks))
        save(folder / COUNTEREXAMPLE_NAME, encode_lines([self.header, *self.events]))
        return folder / COUNTEREXAMPLE_NAME


@dataclass(frozen=True)
class Origin:
    """Where a search begins: a start, or the state after some events from it."""

    start: Start
    events: tuple[Event, ...] = ()
    swarm: Swarm | None = None


def refute(
    problem: Problem, origin: Origin, keys: list[Key], component: Component | None
) -> Counterexample:
    """`keys` lead from the origin to a failing state, or into a component with a failing cycle."""
    walker = Walker(dynamics_of(problem._replace(torus=origin.start.torus, is_turned=False)))
    first = origin.swarm or first_swarm(walker.dynamics.algorithm, origin.start)
    try:
        return counterexample_of(walker, origin, first, walker.follow(first, keys), component)
    except (NotRetraced, AlgorithmError):
        raise unretraceable(walker, first, keys) from None


def counterexample_of(
    walker: Walker, origin: Origin, first: Swarm, path: list[Stride], component: Component | None
) -> Counterexample:
    dynamics, last = walker.dynamics, last_swarm(first, path)
    algorithm = dynamics.algorithm
    loop: list[Stride] = []
    finding: Finding | None
    if component:
        loop = walker.retraced(filter(None, [fair_loop(walker, last, component)]))
        finding = dynamics.judge.cycle(walker.state(last), component.moves)
    elif not (finding := walker.failure(last)):
        path = [*path, walker.retraced(s for s in walker.strides(last) if s.failure)]
        finding = path[-1].failure
    if finding is None:
        raise NotRetraced
    if loop or finding.verdict is Verdict.STUCK:
        # These verdicts claim that something goes on for ever, which chance would put an end to.
        dynamics.judge.insist(map(walker.state, [last, *(stride.swarm for stride in loop)]))
    synchrony = dynamics.problem.synchrony
    header = Header.of(
        origin.start,
        algorithm.declaration,
        algorithm=str(algorithm.source),
        adversary=f"exhaustive {synchrony}",
        synchrony=synchrony,
        outside_theorem=_outside(walker, origin.start, synchrony),
    )
    world, again = World.of(header), World.of(header)
    for event in origin.events:
        world.apply(event)
    events = [*origin.events, *enact(walker, world, first, path, loop, finding)]
    return Counterexample(header, events, comment_on(algorithm, again, again.taking(events)))


def unretraceable(walker: Walker, swarm: Swarm, keys: list[Key]) -> SwarmError:
    """Raise Impure if the algorithm can be shown to be the cause. Otherwise the fault is ours."""
    states = [walker.state(swarm)]
    with suppress(NotRetraced):
        for key in keys:
            swarm = walker.follow(swarm, [key])[0].swarm
            states.append(walker.state(swarm))
    dynamics = walker.dynamics
    insist(dynamics.algorithm, [view for state in states for view in dynamics.oracle.views(state)])
    dynamics.oracle.confirm(states)
    return SwarmError(
        "The way to a possible failure could not be retraced, so there is no verdict. Unless the"
        " algorithm depends on something besides its view, the fault is torus-swarm's. Please"
        " report it, with the algorithm and the command."
    )


def _outside(walker: Walker, start: Start, synchrony: Synchrony) -> str | None:
    declared = walker.dynamics.algorithm.guarded
    with suppress(AlgorithmError):
        return declared.refuses(start) or declared.declaration.refuses_schedule(synchrony)
    return None
