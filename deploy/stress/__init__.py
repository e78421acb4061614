"""`stress`: a campaign of many real swarms, over sizes, adversaries and faults.

Each run is audited, and gets a row in results.csv. The folder holds the settings and copies of all
users' code, so a campaign can be resumed, and its summary is read from the folder alone.

Terms
    case   One planned run of one algorithm.
    trial  A case that has been run and audited.
    scout  A search for a failing schedule in the checker's simulation, which is far faster than
           real processes. What it *finds* counts only once a real run has followed that schedule.
    cause  The reason for a failure, without its numbers. Failures are grouped by it.

Begin with `stress` below, and then session.py, which has the steps.

Settings
    campaign.py      The settings, from a file, flags and an earlier attempt.
    defaults.py      Fills in what is left open. sizes.py picks the spaces and numbers of robots.
    algorithms.py    The algorithms and their saved copies. adversaries.py does so for adversaries.

Runs
    matrix.py        Turns a run's number into its cases.
    dispatch.py      Keeps the workers busy. scouting.py sends out the scouts.
    trial.py         Makes one run in a worker. hosted.py makes one across hosts.
    budget_watch.py  Ends a run when the campaign's time is over.

Results
    examples.py      Shrinks one failure of each cause.
    summary.py       The result. junit.py writes it for CI systems.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, cast

from msgspec.structs import replace

from torus_swarm.deploy.run.plan import SECONDS_OF_GRACE
from torus_swarm.deploy.stress.adversaries import OwnAdversaries
from torus_swarm.deploy.stress.algorithms import name_after_robots, open_algorithms
from torus_swarm.deploy.stress.campaign import Campaign, combine, resuming, saved_in
from torus_swarm.deploy.stress.defaults import (
    with_defaults,
    with_its_spaces_read,
    with_its_start_read,
)
from torus_swarm.deploy.stress.junit import check_junit_path, write_junit
from torus_swarm.deploy.stress.session import CampaignSession
from torus_swarm.deploy.stress.summary import StressResult, summarise
from torus_swarm.errors import InputError
from torus_swarm.files.folders import choose_folder, occupy
from torus_swarm.files.keywords import aliases_of, takes_settings_of
from torus_swarm.files.units import Seconds as Seconds
from torus_swarm.files.units import check_timeout
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.source import AlgorithmLike

Progress = Callable[[Path, str], None]
"""A callback that gets the campaign's folder, and a line that says how far it has come."""


@takes_settings_of(Campaign, aliases=True)
def stress(
    campaign: str | Path | None = None,
    *,
    on_progress: Progress = lambda folder, line: None,
    **settings: Any,
) -> StressResult:
    """Run a campaign of many real swarms, or resume the one in `out`.

    Each keyword is a key of a campaign file, and overrides that file. A key in the plural also
    goes by the name of its flag: `torus`, `ring`, `grid`, `line`, `graph`, `family`, `adversary`
    and `fault` mean the same as `tori`, `rings` and so on.

    Args:
        campaign: A TOML file that holds any of the settings.
        on_progress: Called with the campaign's folder, and a line that says how far it has come.
        {settings}

    Returns:
        The summary. Runs that fail give verdicts there, and no exception.

    Raises:
        InputError: The arguments cannot be used, or do not fit the campaign that is in `out`.
        SwarmError: A host or the cluster cannot be reached, or the machine lacks room.

    Example:
        >>> result = stress(runs=2, torus="5x6", robots=3, seed=1, scouts=False)
        >>> result.headline
        'PASSED: the goal was met in 2 of 2 runs.'
    """
    flags = _by_their_keys(settings)
    algorithm, adversaries = flags.pop("algorithm", None), flags.pop("adversaries", None)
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
            wanted = with_its_spaces_read(with_its_start_read(wanted, proxies[0]))
            chosen = resuming(saved, wanted, folder)
            chosen = with_defaults(chosen, proxies)
            if chosen.robot_command:
                name_after_robots(proxies, chosen.robot_command)
            session = CampaignSession(
                chosen, proxies, own_adversaries, folder, partial(on_progress, folder)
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


def _by_their_keys(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that were given, under the names that a campaign file uses."""
    given = {name: value for name, value in settings.items() if value is not None}
    for alias, key in aliases_of(Campaign).items():
        if alias in given and key in given:
            raise InputError(f"{alias} and {key} are the same argument. Give one of them.")
        if alias in given:
            given[key] = given.pop(alias)
    return given
