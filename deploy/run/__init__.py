"""`run` and `launch`: start a swarm of real processes, and see it through to its verdict.

Begin with `launcher.py`, which has the loop of a run. The others serve it:

    scenario.py        What the user has asked for, from a file, flags or arguments.
    plan.py            The same with every choice made and checked.
    supervisor.py      Starts, restarts and signals the processes.
    host_loss.py       Acts on hosts that are lost or return.
    control_server.py  Takes the orders of `torus-swarm control`.
    experiment.py      Turns those orders into a scenario that repeats them.
    timing.py          Sums up where the time went, and `timeouts.py` explains a timeout.
    result.py          What came of the run.
    live_page.py       Starts the server of the page that `--watch` opens.
    swarm.py           A run in the background, for `launch`.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from torus_swarm.deploy.run.launcher import agent_in_advance, run_plan
from torus_swarm.deploy.run.live_page import serving_page
from torus_swarm.deploy.run.plan import make_plan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.run.scenario import Scenario, combine
from torus_swarm.deploy.run.swarm import Swarm
from torus_swarm.files.starts import StartLike
from torus_swarm.files.units import Seconds
from torus_swarm.model.arguments import checks_arguments, takes_arguments_of
from torus_swarm.scheduler.adversaries import AdversaryLike
from torus_swarm.usercode.source import AlgorithmLike


@checks_arguments
def run(
    scenario: str | Path | None = None,
    *,
    torus: str | tuple[int, int] | None = None,
    ring: int | None = None,
    grid: str | tuple[int, int] | Path | None = None,
    line: int | None = None,
    orientation: str | None = None,
    robots: int | None = None,
    start: StartLike | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    adversary: AdversaryLike | None = None,
    delay: str | int | None = None,
    change_delay: str | Sequence[str] | None = None,
    faults: str | Sequence[str | Mapping[str, object]] | None = None,
    tolerate: str | Sequence[str] | None = None,
    duration: Seconds | None = None,
    timeout: Seconds | None = None,
    force: bool | None = None,
    robot_command: str | Sequence[str] | None = None,
    hosts: str | Path | Sequence[str] | None = None,
    agents: int | None = None,
    listen: str | None = None,
    lease: Seconds | None = None,
    on_host_loss: str | None = None,
    remote_command: str | None = None,
    ssh_config: str | Path | None = None,
    watch: bool | None = None,
    port: int | None = None,
    no_browser: bool | None = None,
    out: str | Path | None = None,
) -> RunResult:
    """Run one swarm of real processes, and return when it has a verdict.

    Each keyword is the flag of `torus-swarm run` with the same name, and overrides the scenario.
    A time is a number of seconds, or text such as "500ms".

    Args:
        scenario: A TOML file that holds any of the other arguments.
        torus: Rows and columns, as "5x6" or (5, 6). `ring`, `grid` and `line` give another space.
        orientation: What the robots agree on: "none", "chirality" or "compass".
        robots: The number of robots in a random start.
        start: A start file, a list of nodes, a `Start`, or a numpy grid of counts.
        seed: Fixes the start and every random draw, but not the operating system's timing.
        algorithm: A bundled name, a file, or a function. The default is the paper's protocol.
        adversary: A bundled name, FILE.py:CLASS, or a class derived from `Adversary`.
        delay: How long the scheduler holds each message, such as "40ms+exp:5ms".
        change_delay: Later delays, each as TIME=DELAY, such as "2s=100ms".
        faults: The faults to inject, such as "partition:host=b,at=1s,until=3s".
        tolerate: The faults for whose effects the algorithm is to be blamed.
        duration: The run does not end with success before this time.
        timeout: The run ends as `timeout` after this time.
        force: Run a start that the algorithm does not claim to handle.
        robot_command: A program to run as each robot, which speaks the wire protocol.
        hosts: SSH destinations for the robots, or a file of them.
        agents: How many agents will dial in, at the address `listen`.
        lease: How long a lost host has to return.
        on_host_loss: What happens after that: "fail", "respawn" or "crash".
        remote_command: The path of `torus-swarm` on the SSH hosts.
        ssh_config: A file to use in place of ~/.ssh/config.
        watch: Serve a live page, and print its address. While the page is open, the call
            returns up to 20 s after the run's end.
        port: The page's port. The default is a free one.
        no_browser: Do not open the page, even from a terminal.
        out: The run's folder. The default is a new one under runs/.

    Returns:
        The result. An algorithm that fails gives a verdict, and not an exception.

    Raises:
        InputError: The arguments cannot be used. No robot has started.
        SwarmError: A host cannot be reached, or the machine lacks room.

    Example:
        >>> result = run(torus="5x6", robots=4, seed=1, faults=["restart:after=2"])
        >>> print(result.verdict, result.restarts)
        gathered 1
    """
    written = _scenario_of(dict(locals()))
    with agent_in_advance(written) as agent:
        plan = make_plan(written, algorithm, adversary)
        with serving_page(written, plan):
            return run_plan(plan, agent=agent)


@takes_arguments_of(run)
def launch(scenario: str | Path | None = None, **flags: Any) -> Swarm:
    """Start a swarm in the background, and return once all its robots have joined.

    Args:
        scenario: As for `run`, and so are all the keywords. Give a `duration`, or a small swarm
            will have ended before the first order reaches it.

    Returns:
        A `Swarm`, to be used in a `with` block. Leaving the block ends all its processes.

    Raises:
        InputError: The arguments cannot be used. No robot has started.
        SwarmError: A host cannot be reached, or the machine lacks room.

    Example:
        >>> with launch(robots=4, seed=1, duration="1m") as swarm:
        ...     slow = swarm.inject("latency:delay=20ms")
        ...     print([fault.spec for fault in swarm.status().faults])
        ...     swarm.remove(slow)
        ['latency:delay=20ms']
    """
    written = _scenario_of({"scenario": scenario, **flags})
    plan = make_plan(written, flags.get("algorithm"), flags.get("adversary"))
    return Swarm(plan, serving_page(written, plan))


def _scenario_of(arguments: dict[str, Any]) -> Scenario:
    """Combine the file and the keywords, apart from the two that may be Python's own objects."""
    others = "scenario", "algorithm", "adversary"
    flags = {name: value for name, value in arguments.items() if name not in others}
    return combine(arguments["scenario"], flags)
