"""What came of a run. All of it is read off the trace."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.figures import HostFigures
from torus_swarm.deploy.run.timing import Timing
from torus_swarm.display import Displayable
from torus_swarm.files.events import Ended, Header
from torus_swarm.files.folders import save
from torus_swarm.model.space import Node
from torus_swarm.model.verdict import Verdict

RESULT_NAME = "result.json"
RESULT_FORMAT = 2


@dataclass(frozen=True)
class RunResult(Displayable):
    verdict: Verdict
    reason: str
    seed: int | None
    looks: int
    moves: int
    stale_moves: int
    seconds: float
    """From the first look to the verdict, without pauses."""
    run_dir: Path
    torus: tuple[int, int]
    start: tuple[Node, ...]
    end: tuple[Node, ...]
    faults: dict[str, int]
    refused: dict[str, int]
    restarts: int
    """Of robots, by a fault or after a kill from outside."""
    assumptions_broken: list[str]
    survivors_met: bool
    outside_theorem: str | None
    colours: str = ""
    """Of the robots at the start, a letter each, if they have lights."""
    end_colours: str = ""
    never_struck: tuple[str, ...] = ()
    """The faults that were asked for or claimed, and that this run did not test."""
    tolerates: tuple[str, ...] = ()
    """The claim by which the run was judged."""
    space: str = ""
    """All of it, as in `5x6` or `grid 5x6 with chirality`. `torus` has only its sides."""
    unspent: dict[str, int] = field(default_factory=dict)
    """For each claimed fault that struck less often than the claim allows, by how many times."""
    by_host: dict[str, HostFigures] = field(default_factory=dict)
    warning: str | None = None
    """Why the run may not have tested what was asked for."""

    def __fspath__(self) -> str:
        return str(self.run_dir)

    @property
    def exit_status(self) -> int:
        return self.verdict.exit_status


def result_of(
    header: Header,
    world: World,
    timing: Timing,
    end: Ended,
    folder: Path,
    never_struck: Sequence[str] = (),
) -> RunResult:
    """`never_struck` has the faults that were asked for in vain. The claimed ones are added."""
    budget = world.budget
    left = {claim: claim.most - budget.spent[kind] for kind, claim in budget.claim.items()}
    unspent = {claim: count for claim, count in left.items() if count}
    untested = [
        str(claim) if count == claim.most else f"{claim},unspent={count}"
        for claim, count in unspent.items()
    ]
    return RunResult(
        verdict=end.verdict,
        reason=end.reason,
        seed=header.seed,
        looks=world.looks,
        moves=world.moves,
        stale_moves=world.stale_moves,
        seconds=round(world.clock.elapsed(end.t), 6),
        run_dir=folder,
        torus=header.torus,
        space=str(world.space),
        start=header.start,
        end=tuple(world.positions),
        faults=dict(world.faults),
        refused=dict(world.refused),
        restarts=world.restarts,
        assumptions_broken=world.assumptions_broken,
        survivors_met=world.survivors_met,
        outside_theorem=header.outside_theorem,
        colours=header.colours,
        end_colours="".join(body.colour for body in world.bodies),
        never_struck=tuple(dict.fromkeys([*never_struck, *untested])),
        tolerates=header.tolerates,
        unspent={claim.kind.name: count for claim, count in unspent.items()},
        by_host=timing.by_host(),
        warning=timing.warning(),
    )


def save_result(result: RunResult) -> None:
    fields = {"format": RESULT_FORMAT} | msgspec.to_builtins(result, enc_hook=str)
    save(result.run_dir / RESULT_NAME, msgspec.json.encode(fields) + b"\n")
