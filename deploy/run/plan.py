"""A scenario with every choice made and checked. Bad input ends here, before any robot starts."""

import secrets
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import msgspec

from torus_swarm.deploy.hosts.roster import LOCAL, HostLoss, Roster, make_roster, parse_host_loss
from torus_swarm.deploy.run.scenario import (
    ObjectSettings,
    Scenario,
    fault_texts,
    start_fields,
    texts_in,
)
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.faults import check_hosts_exist, kind_named_in, parse_fault
from torus_swarm.faults.tolerance import check_lights, claimed_faults, parse_tolerances, tolerating
from torus_swarm.files.delays import parse_delay_change, parse_delays
from torus_swarm.files.events import Header
from torus_swarm.files.folders import choose_folder
from torus_swarm.files.measurements import capture
from torus_swarm.files.spaces import space_named
from torus_swarm.files.units import LONGEST_SECONDS, as_seconds, check_timeout
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.scheduler.adversaries import (
    adversary_kind,
    find_adversary,
    saved_reference,
)
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.usercode.program import SAVED_ROBOT, Program, find_program
from torus_swarm.usercode.proxy import FORCE_HINT, AlgorithmProxy
from torus_swarm.usercode.source import BUILT_IN, Source, find_algorithm

MOST_ROBOTS_MEASURED = 5000
"""The largest swarm that `make bench-large` runs. A larger one needs `--force`."""
SECONDS_OF_GRACE = 10
"""Extra time beyond a limit, so that even a short one lets processes start and end."""
_NO_OBJECTS = ObjectSettings()
_USUAL_ADVERSARY = {
    Synchrony.ASYNC: "random",
    Synchrony.SSYNC: "ssync",
    Synchrony.FSYNC: "fsync",
    Synchrony.SEQUENTIAL: "sequential",
}


class NeverBegan(SwarmError):
    """The time ran out before there was a run to have a result."""


@dataclass(frozen=True)
class RunPlan:
    """All that `run_plan` needs to know: the start, the code, the faults, the hosts and the folder.

    A replay is a plan with a `script`, and a game is one with a `console` as well.
    """

    scenario: Scenario
    """The scenario to save with the run. It gives the same start and choices from any folder."""
    start: Start
    seed: int
    algorithm: Source
    declaration: Declaration
    synchrony: Synchrony
    adversary: str | Source
    delay: str | None
    faults: list[str]
    timeout: float
    outside_theorem: str | None
    """Why the algorithm promises nothing for this start or model, or None."""
    robot_command: Program | None
    roster: Roster | None
    folder: Path
    remark: str = ""
    """What the adversary says of this start, for the coordinator to add to a verdict's reason."""
    script: Path | None = None
    """The trace to replay."""
    expects: Verdict | None = None
    """The verdict with which that trace ends."""
    console: Path | None = None
    """In a game, the folder of the player's orders, which are obeyed once the script is over."""
    duration: float | None = None
    delay_changes: list[str] = field(default_factory=list)
    measurements: dict[str, bytes] = field(default_factory=dict)
    """The files that the delays and faults name, to be saved in the run's folder."""
    hosts_named: tuple[str, ...] = ()
    """The hosts that the faults name. They are checked once all agents have dialled in."""
    on_host_loss: HostLoss = HostLoss.FAIL

    @property
    def first_delay(self) -> str:
        """The delay with which the run begins. It is empty where none is heeded or known."""
        kind = adversary_kind(self.adversary)
        if self.console:
            return self.delay or ""
        if self.script or not kind.heeds_delay:
            return ""
        # A user's adversary may have a default of its own, which only the scheduler learns.
        return self.delay or ("" if kind is Adversary else kind.default_delay)

    @property
    def header(self) -> Header:
        """The first line of the run's trace."""
        external = self.robot_command and f"$ {self.robot_command}"
        scripted = "play" if self.console else "replay"
        return Header.of(
            self.start,
            self.declaration,
            seed=self.seed,
            algorithm=external or str(self.algorithm),
            adversary=scripted if self.script else str(self.adversary),
            outside_theorem=self.outside_theorem,
            synchrony=self.synchrony.in_a_trace,
            delay=self.first_delay,
            faults=tuple(self.injected),
            duration=self.duration,
        )

    @cached_property
    def injected(self) -> list[str]:
        """The faults that were asked for, and then the claimed ones of every other kind."""
        asked = set(map(kind_named_in, self.faults))
        claim = parse_tolerances(() if self.script else self.declaration.tolerates)
        unasked = [each for each in claim if each.kind not in asked]
        return [*self.faults, *claimed_faults(unasked, self.start, self.seed)]


def make_plan(scenario: Scenario, objects: ObjectSettings = _NO_OBJECTS) -> RunPlan:
    """Load the algorithm, make the choices that are left open, and check them all."""
    source = find_algorithm(objects.algorithm or scenario.algorithm)
    limit = None if scenario.timeout is None else check_timeout(scenario.timeout)
    deadline = None if limit is None else clock.now() + limit + SECONDS_OF_GRACE
    with AlgorithmProxy(source, deadline=deadline) as proxy:
        try:
            return plan_with(proxy, scenario, objects)
        except DeadlinePassed:
            raise NeverBegan(
                f"Loading the algorithm and choosing a start took more than {limit:g} s. Raise"
                " --timeout, or give --start."
            ) from None


def plan_with(
    proxy: AlgorithmProxy, scenario: Scenario, objects: ObjectSettings = _NO_OBJECTS
) -> RunPlan:
    """Do as `make_plan`, with an algorithm that is loaded already. Many plans can share it."""
    seed = secrets.randbelow(10**6) if scenario.seed is None else scenario.seed
    source, given = proxy.source, scenario.robot_command
    command = None if given is None else find_program(given, "--robot-command")
    start = _start_of(scenario, objects, proxy, seed)
    declaration = tolerating(proxy.declaration, scenario.tolerate)
    robots = len(start.robots)
    if robots > MOST_ROBOTS_MEASURED and not scenario.force:
        raise InputError(
            f"{robots} robots are more than the {MOST_ROBOTS_MEASURED} that have been measured"
            f" as processes. Use fewer. {FORCE_HINT}"
        )
    if command and source != BUILT_IN and Header.of(start, proxy.declaration).format == 1:
        raise InputError(
            "--robot-command brings its own algorithm, and --algorithm could only lend it another"
            " model or goal. Leave --algorithm out."
        )
    usual = _USUAL_ADVERSARY[declaration.synchrony]
    adversary = find_adversary(objects.adversary or scenario.adversary or usual, robots)
    kind = adversary_kind(adversary)
    synchrony, remark = kind.synchrony, kind.remark_on(start)
    force = scenario.force or not kind.suits_every_start
    outside = None if command else proxy.admit(start, force)
    parsed = [parse_fault(fault, robots) for fault in fault_texts(scenario.faults)]
    for fault in parsed:
        check_lights(type(fault), declaration.senses)
    measurements: dict[str, bytes] = {}
    faults = [capture(fault, measurements) for fault in fault_texts(scenario.faults)]
    delay, delay_changes = _checked_delays(scenario, measurements)
    if not kind.heeds_delay and (delay not in (None, "0") or delay_changes):
        message = f"The adversary `{adversary}` adds no delay, so --delay is ignored."
        warnings.warn(message, stacklevel=3)
    roster = make_roster(
        robots,
        scenario.hosts,
        scenario.agents,
        scenario.listen,
        scenario.lease,
        scenario.remote_command,
        scenario.ssh_config,
    )
    hosts_named = tuple(host for fault in parsed for host in fault.host)
    if not (roster and roster.agents):
        check_hosts_exist(hosts_named, [h.label for h in roster.ssh_hosts] if roster else [LOCAL])
    fields = start_fields(start)
    if scenario.start is None and objects.start is None:
        fields |= {"start": None, "colours": None}
    saved = msgspec.structs.replace(
        scenario,
        **fields,
        seed=seed,
        algorithm=source.saved_reference,
        adversary=saved_reference(adversary),
        delay=delay if isinstance(scenario.delay, str) else scenario.delay,
        change_delay=delay_changes,
        faults=[*faults],
        robot_command=command and SAVED_ROBOT,
        watch=False,
        port=None,
        no_browser=False,
        out=None,
        json=False,
    )
    return RunPlan(
        scenario=saved,
        start=start,
        seed=seed,
        algorithm=source,
        declaration=declaration,
        synchrony=synchrony,
        adversary=adversary,
        delay=delay,
        faults=faults,
        timeout=_timeout_of(scenario, start),
        outside_theorem=outside or declaration.refuses_model(synchrony, start.space),
        robot_command=command,
        roster=roster,
        folder=choose_folder(scenario.out, "run"),
        remark=remark,
        duration=as_seconds(scenario.duration or 0) or None,
        delay_changes=delay_changes if kind.heeds_delay else [],
        measurements=measurements,
        hosts_named=hosts_named,
        on_host_loss=parse_host_loss(scenario.on_host_loss),
    )


def _checked_delays(
    scenario: Scenario, measurements: dict[str, bytes]
) -> tuple[str | None, list[str]]:
    """Return the first delay and the later changes, after checking that they parse.

    The files that they name are read into `measurements`, and they then name those copies.
    """
    delay = None if scenario.delay is None else str(scenario.delay)
    changes = texts_in(scenario.change_delay)
    for text in delay or "0", *(parse_delay_change(change)[1] for change in changes):
        parse_delays(text)
    return delay and capture(delay, measurements), [capture(c, measurements) for c in changes]


def _timeout_of(scenario: Scenario, start: Start) -> float:
    duration = as_seconds(scenario.duration or 0)
    if not 0 <= duration <= LONGEST_SECONDS:
        raise InputError(f"A duration of {duration} s is of no use. Give up to a year, as in 60s.")
    if scenario.timeout is None:
        return default_timeout(start) + duration
    if (timeout := check_timeout(scenario.timeout)) <= duration:
        warnings.warn(
            f"--timeout {timeout:g} ends the run before its --duration of {duration:g} s"
            " is over. Raise it, or leave it out.",
            stacklevel=4,
        )
    return timeout


def _start_of(
    scenario: Scenario, objects: ObjectSettings, proxy: AlgorithmProxy, seed: int
) -> Start:
    """Return the start that was given, or one that is drawn from the seed."""
    space = objects.space or space_named(msgspec.structs.asdict(scenario))
    given = scenario.start if objects.start is None else objects.start
    only_lends_its_model = scenario.robot_command and proxy.source == BUILT_IN
    if only_lends_its_model and given is None and space and space.kind == "graph":
        # The paper's protocol has no starts on a graph to draw from.
        given = random_start(space, scenario.robots or min(8, space.size // 2), seed)
    if scenario.colours:
        if not isinstance(scenario.start, list):
            raise InputError("colours go with a start that is a list of nodes. Leave them out.")
        given = Start(space or proxy.declaration.torus, tuple(scenario.start), scenario.colours)
    return proxy.choose_start(space, scenario.robots, given, seed, scenario.orientation)


def default_timeout(start: Start) -> float:
    """Return a time limit that grows with the moves needed: about robots × (rows + cols) / 2."""
    return 60 + len(start.robots) * start.space.extent / 20
