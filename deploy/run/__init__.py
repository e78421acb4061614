"""`run` and `launch`: start a swarm of real processes, and see it through to its verdict.

Settings become a `Scenario`, that becomes a `RunPlan`, and `run_plan` turns that into a
`RunResult`. The launcher passes no robot's message. It learns what happens by reading the trace
that the coordinator writes, and acts through the hosts' agents and a file of orders that the
scheduler reads.

Begin with `launcher.py`, which has the loop of a run. The others serve it:

    scenario.py        What the user has asked for, from a file, flags or arguments.
    plan.py            The same with every choice made and checked.
    supervisor.py      Starts, restarts and signals the processes.
    host_loss.py       Acts on hosts that are lost or return.
    control_server.py  Takes the orders of `torus-swarm control`.
    history.py         Turns those orders into a scenario that repeats them.
    timing.py          Sums up where the time went, and `timeouts.py` explains a timeout.
    result.py          What came of the run.
    live_page.py       Starts the server of the page that `--watch` opens.
    swarm.py           A run in the background, for `launch`.
"""

from pathlib import Path
from typing import Any

from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.run.launcher import agent_in_advance, run_plan
from torus_swarm.deploy.run.live_page import announce_on_stderr, serving_page
from torus_swarm.deploy.run.plan import RunPlan, make_plan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.run.scenario import Scenario, combine
from torus_swarm.deploy.run.swarm import Swarm
from torus_swarm.files.keywords import takes_settings_of


class Presenter:
    """The hooks by which the command line shows a run. This default prints only a page's
    address.
    """

    is_attended = False
    """Whether a person is at the terminal, for whom a live page may stay open."""

    def note_scenario(self, scenario: Scenario) -> None:
        """Called once the file and the keywords have been combined."""

    def announce_page(self, address: str) -> None:
        announce_on_stderr(address)

    def carry_out(self, plan: RunPlan, agent: LocalAgent | None) -> RunResult:
        return run_plan(plan, agent=agent)


@takes_settings_of(Scenario)
def run(
    scenario: str | Path | None = None, *, _presenter: Presenter | None = None, **settings: Any
) -> RunResult:
    """Run one swarm of real processes, and return when it has a verdict.

    Each keyword is the flag of `torus-swarm run` with the same name, and overrides the scenario.
    A time is a number of seconds, or text such as "500ms". Beyond what its flag takes, `start` may
    be a list of nodes, a `Start` or a numpy grid of counts, `algorithm` a function, and `adversary`
    a class derived from `Adversary`. With `watch`, the call returns up to 20 s after the run's end
    if the page is still open.

    Args:
        scenario: A TOML file that holds any of the other arguments.
        {settings}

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
    presenter = _presenter or Presenter()
    written, objects = combine(scenario, settings)
    presenter.note_scenario(written)
    with agent_in_advance(written) as agent:
        plan = make_plan(written, objects)
        with serving_page(written, plan, presenter.announce_page, presenter.is_attended):
            return presenter.carry_out(plan, agent)


@takes_settings_of(Scenario)
def launch(scenario: str | Path | None = None, **settings: Any) -> Swarm:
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
    written, objects = combine(scenario, settings)
    plan = make_plan(written, objects)
    return Swarm(plan, serving_page(written, plan))
