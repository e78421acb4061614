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
    """What happened in one run of a swarm. It can be used as the path of the run's folder.

    Attributes:
        verdict: How the run ended, such as `gathered`, `stuck` or `timeout`. It equals that string.
        reason: One sentence that explains the verdict.
        seed: The seed that drew the start, the delays and the faults.
        looks: How many snapshots the robots took.
        moves: How many moves were applied.
        stale_moves: How many of those were decided on a snapshot that had become outdated.
        seconds: The time from the first look to the verdict, without pauses.
        run_dir: The folder that holds the trace, the result and the logs.
        torus: The numbers of rows and columns. `space` describes the space in full.
        start: The node of each robot at the start.
        end: The node of each robot at the end.
        faults: How often each kind of fault struck.
        refused: How many requests the coordinator refused, for each reason.
        restarts: How often a robot was started again, after a fault or a kill from outside.
        assumptions_broken: The faults that struck and that the algorithm does not claim to survive.
        survivors_met: Whether the robots that did not fail ended on one node.
        outside_theorem: Why the algorithm promises nothing for this start or model, or None.
        colours: The robots' colours at the start, one letter each, if they have lights.
        end_colours: The robots' colours at the end.
        never_struck: The faults that were asked for or claimed, but did not happen in this run.
        tolerates: The faults that the algorithm claims to survive, by which the run was judged.
        space: The whole space, as in `5x6` or `grid 5x6 with chirality`.
        unspent: For each claimed fault, how many more times the claim allowed it to strike.
        by_host: The moves and the timings of each host.
        warning: Why the run may not have tested what was asked for, or None.
    """

    verdict: Verdict
    reason: str
    seed: int | None
    looks: int
    moves: int
    stale_moves: int
    seconds: float
    run_dir: Path
    torus: tuple[int, int]
    start: tuple[Node, ...]
    end: tuple[Node, ...]
    faults: dict[str, int]
    refused: dict[str, int]
    restarts: int
    assumptions_broken: list[str]
    survivors_met: bool
    outside_theorem: str | None
    colours: str = ""
    end_colours: str = ""
    never_struck: tuple[str, ...] = ()
    tolerates: tuple[str, ...] = ()
    space: str = ""
    unspent: dict[str, int] = field(default_factory=dict)
    by_host: dict[str, HostFigures] = field(default_factory=dict)
    warning: str | None = None

    def __fspath__(self) -> str:
        return str(self.run_dir)

    @property
    def exit_status(self) -> int:
        """The command's exit status: 0 if the goal was met, 1 if it failed, and 3 if undecided."""
        return self.verdict.exit_status


def result_of(
    header: Header,
    world: World,
    timing: Timing,
    end: Ended,
    folder: Path,
    never_struck: Sequence[str] = (),
) -> RunResult:
    """Build a run's result from the state in which its trace has left `world` and `timing`.

    `never_struck` lists the faults that were asked for and did not happen. Claimed faults that were
    not used up are added to it.
    """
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
