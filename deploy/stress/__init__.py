"""`stress`: many real swarms over a matrix of sizes, adversaries and faults."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

from msgspec.structs import replace

from torus_swarm.deploy.run.plan import SECONDS_OF_GRACE
from torus_swarm.deploy.stress.adversaries import OwnAdversaries
from torus_swarm.deploy.stress.algorithms import name_after_robots, open_algorithms
from torus_swarm.deploy.stress.campaign import combine, resuming, saved_in
from torus_swarm.deploy.stress.defaults import (
    with_defaults,
    with_its_maps_read,
    with_its_start_read,
)
from torus_swarm.deploy.stress.junit import check_junit_path, write_junit
from torus_swarm.deploy.stress.session import CampaignSession
from torus_swarm.deploy.stress.summary import StressResult, summarise
from torus_swarm.errors import InputError
from torus_swarm.files.folders import choose_folder, occupy
from torus_swarm.files.starts import CountsLike, StartLike
from torus_swarm.files.units import Seconds, check_timeout
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.scheduler.adversaries import AdversaryLike
from torus_swarm.usercode.source import AlgorithmLike

Progress = Callable[[Path, str], None]
"""It gets the campaign's folder, and a line that says how far it has come."""
Sizes = str | tuple[int, int] | Sequence[str | tuple[int, int]]
Value = TypeVar("Value")


@checks_arguments
def stress(
    campaign: str | Path | None = None,
    *,
    runs: int | None = None,
    tori: Sizes | None = None,
    rings: CountsLike | None = None,
    grids: Sizes | None = None,
    lines: CountsLike | None = None,
    orientation: str | None = None,
    robots: CountsLike | None = None,
    start: StartLike | None = None,
    families: str | Sequence[str] | None = None,
    adversaries: AdversaryLike | Sequence[AdversaryLike] | None = None,
    faults: str | Sequence[str] | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike | Sequence[AlgorithmLike] = None,
    delay: str | int | Sequence[str | int] | None = None,
    tolerate: str | Sequence[str] | None = None,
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
    require_faults: bool | None = None,
    junit: str | Path | None = None,
    scouts: bool | None = None,
    budget: Seconds | None = None,
    fail_fast: bool | None = None,
    shrink: float | str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    out: str | Path | None = None,
    torus: Sizes | None = None,
    ring: CountsLike | None = None,
    grid: Sizes | None = None,
    line: CountsLike | None = None,
    family: str | Sequence[str] | None = None,
    adversary: AdversaryLike | Sequence[AdversaryLike] | None = None,
    on_progress: Progress = lambda folder, line: None,
) -> StressResult:
    """Run a campaign, or resume the one in `out`.

    The arguments are the command's flags, and override the `campaign` file. Those that take a list
    also go by the file's plural keys, so `torus` and `tori` are one argument.
    """
    adversaries = _only_one(adversary=adversary, adversaries=adversaries)
    flags = {
        "runs": runs,
        "tori": _as_texts(_only_one(torus=torus, tori=tori)),
        "rings": _only_one(ring=ring, rings=rings),
        "grids": _as_texts(_only_one(grid=grid, grids=grids)),
        "lines": _only_one(line=line, lines=lines),
        "orientation": orientation,
        "robots": robots,
        "start": start,
        "families": _only_one(family=family, families=families),
        "faults": faults,
        "seed": seed,
        "delay": delay,
        "tolerate": tolerate,
        "timeout": timeout,
        "force": force,
        "robot_command": robot_command,
        "hosts": hosts,
        "agents": agents,
        "listen": listen,
        "lease": lease,
        "on_host_loss": on_host_loss,
        "remote_command": remote_command,
        "ssh_config": ssh_config,
        "require_faults": require_faults,
        "junit": junit,
        "scouts": scouts,
        "budget": budget,
        "fail_fast": fail_fast,
        "shrink": shrink,
        "workers": workers,
        "cluster": cluster,
        "out": out,
    }
    wanted = combine(campaign, flags)
    is_several = isinstance(algorithm, Sequence) and not isinstance(algorithm, str)
    named = cast(Sequence[AlgorithmLike], algorithm if is_several else [algorithm])
    folder = choose_folder(wanted.out, "stress")
    junit_path = Path(wanted.junit).expanduser().absolute() if wanted.junit else None
    if junit_path:
        check_junit_path(junit_path, folder)
    own_adversaries = OwnAdversaries(folder)
    if adversaries is not None:
        names = own_adversaries.name_classes(adversaries)
        wanted = replace(wanted, adversaries=combine(None, {"adversaries": names}).adversaries)
    budget = math.inf if wanted.budget is None else check_timeout(wanted.budget)
    deadline, saved = clock.now() + budget, saved_in(folder)
    wanted, saved = own_adversaries.resolve(wanted, saved)
    given = [each for each in named if each] or wanted.algorithms
    proxies = open_algorithms(given, saved, folder, deadline + SECONDS_OF_GRACE)
    session, is_open = None, False
    with ExitStack() as stack:
        for proxy in proxies:
            stack.enter_context(proxy)
        try:
            wanted = with_its_maps_read(with_its_start_read(wanted, proxies[0]))
            settings = resuming(saved, wanted, folder)
            settings = with_defaults(settings, proxies)
            if settings.robot_command:
                name_after_robots(proxies, settings.robot_command)
            session = CampaignSession(
                settings, proxies, own_adversaries, folder, partial(on_progress, folder)
            )
            with session.runners() as runners, session.searchers() as searchers:
                session.load_algorithms(runners.until(deadline + SECONDS_OF_GRACE), not given)
                stack.enter_context(occupy(folder))
                connecting_since = clock.now()
                with session.runner(runners) as runner:
                    deadline += clock.now() - connecting_since  # Agents may be long in coming.
                    session.open_folder()
                    is_open = True
                    session.make_runs(runner, searchers, deadline)
        except DeadlinePassed:
            message = "The budget ran out during loading or drawing starts. Raise --budget."
            warnings.warn(message, stacklevel=1)
        result = session.conclude() if session and is_open else summarise(folder)
    if junit_path:
        write_junit(junit_path, result)
    return result


def _only_one(**spellings: Value | None) -> Value | None:
    """Return the value of an argument that has several names, of which one may be given."""
    given = {name: value for name, value in spellings.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} are the same argument. Give one of them.")
    return next(iter(given.values()), None)


def _as_texts(sizes: Sizes | None) -> str | list[str] | None:
    """Spell each pair of sides as a campaign's file does, as in `5x6`."""
    if sizes is None or isinstance(sizes, str):
        return sizes
    several = [sizes] if sizes and isinstance(sizes[0], int) else sizes
    return ["x".join(map(str, size)) if isinstance(size, tuple) else str(size) for size in several]
