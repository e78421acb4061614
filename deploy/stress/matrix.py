"""The runs of a campaign. Run number n depends on the settings and on n alone, unless scouted."""

import math
import random
import re
from itertools import product
from typing import NamedTuple

from torus_swarm.checker.counterexamples.refutation import Counterexample
from torus_swarm.checker.starts.selection import draw_chosen
from torus_swarm.deploy.hosts.roster import LOCAL, make_roster
from torus_swarm.deploy.run.plan import RunPlan, plan_with
from torus_swarm.deploy.run.scenario import ObjectSettings, Scenario
from torus_swarm.deploy.stress.algorithms import NamedProxy
from torus_swarm.deploy.stress.campaign import NO_FAULT, Campaign, listed
from torus_swarm.deploy.stress.sizes import sizes_to_run
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults import check_hosts_exist, parse_fault
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.draws import needs_action
from torus_swarm.model.families import FAMILIES, NEAR_SYMMETRIC, SYMMETRIC, UNIFORM, family_start
from torus_swarm.model.goals.reach import Reach
from torus_swarm.model.start import Start, random_start
from torus_swarm.scheduler.adversaries import adversary_kind, find_adversary
from torus_swarm.usercode.source import Source

GIVEN, LAWFUL, SCOUTED = "given", "lawful", "scouted"
"""The names that results.csv has in place of a family, for starts that were drawn from none."""
_ALL_FAMILIES = (*FAMILIES, SYMMETRIC, NEAR_SYMMETRIC)
_SIZES_TRIED_FOR_A_FAMILY = 8
_DRAWS = 200
_ANY_HOST = re.compile(r"(?<=host=)\*", re.IGNORECASE)


class Case(NamedTuple):
    """One planned run of one algorithm. The algorithms of a comparison share its `number`."""

    number: int
    family: str
    plan: RunPlan
    algorithm: str = ""
    folder: str = ""
    """Where the run is kept if it fails."""
    schedule: Counterexample | None = None
    """A schedule that a scout has found, to follow in place of the plan's adversary and faults."""
    seconds_left: float | None = None
    """How long it may take before the campaign's budget ends it."""


class Matrix:
    """Turns the number of a run into a plan for each algorithm.

    Every pair of an adversary and a fault comes in turn, while sizes and families are drawn. Each
    delay gets the same start, seed, adversary and fault, so that their costs compare.
    """

    def __init__(
        self,
        campaign: Campaign,
        proxies: list[NamedProxy],
        own_adversaries: dict[str, Source] | None = None,
    ) -> None:
        self.own_adversaries = own_adversaries or {}
        self._campaign, self._proxies = campaign, proxies
        self.algorithms = [proxy.name for proxy in proxies]
        self.families = tuple(name.lower() for name in listed(campaign.families))
        for family in set(self.families) - set(_ALL_FAMILIES):
            raise unknown_name("family", family, _ALL_FAMILIES)
        self.adversaries, self._faults = listed(campaign.adversaries), listed(campaign.faults)
        self._delays = campaign.delay if isinstance(campaign.delay, list) else [campaign.delay]
        self.sizes = sizes_to_run(campaign, proxies)
        self.roster = make_roster(self.sizes[-1].robots, **campaign.host_settings)
        self.hosts = [host.label for host in self.roster.ssh_hosts] if self.roster else [LOCAL]
        """The hosts for which `host=*` stands. Agents are added once they have dialled in."""
        self.only_start = None
        if isinstance(campaign.start, list):
            nodes, space = tuple(campaign.start), self.sizes[0].space
            self.only_start = Start(space, nodes, campaign.colours or "")
        self._refuse_bad_input()

    def cases(self, number: int, find: tuple[str, Counterexample] | None = None) -> list[Case]:
        """Return the run with this number, as a case for each algorithm.

        `find` is an algorithm's name and a schedule that its scout has found. That algorithm
        follows the schedule, and the others get its start if they take it.
        """
        drawn, nth_delay = divmod(number, len(self._delays))
        rng = random.Random(f"{self._campaign.seed} {drawn}")
        # Both lists advance with each run. Where that would repeat a pair, the faults skip one.
        skips = drawn // math.lcm(len(self.adversaries), len(self._faults))
        adversary = self.adversaries[drawn % len(self.adversaries)]
        faults = self._faults[(drawn + skips) % len(self._faults)]
        seed = rng.randrange(10**9)
        usual = self._start(rng, seed)
        finder, schedule = find or (None, None)
        cases = []
        for place, proxy in enumerate(self._proxies, 1):
            family, start = usual
            if schedule and self._is_for(proxy, scouted := schedule.header.as_start()):
                family, start = SCOUTED, scouted
            plan = self._plan(proxy, start, seed, adversary, faults, self._delays[nth_delay])
            own = schedule if proxy.name == finder else None
            folder = f"failures/{number:06}" + (f"-{place}" if len(self._proxies) > 1 else "")
            cases.append(Case(number, family, plan, proxy.name, folder, own))
        return cases

    def use_hosts(self, hosts: list[str]) -> None:
        """Take the hosts that have joined, and refuse a fault that names any other."""
        self.hosts = hosts
        self._check_hosts_named()

    def _check_hosts_named(self) -> None:
        for fault in _faults_in(" ".join(self._faults)):
            named = parse_fault(fault, self.sizes[0].robots).host
            check_hosts_exist([host for host in named if host != "*"], self.hosts)

    def _start(self, rng: random.Random, seed: int) -> tuple[str, Start]:
        """Return a family's name and a start that every algorithm takes."""
        if self.only_start:
            return GIVEN, self.only_start
        for attempt in range(_DRAWS):
            family, start = self._draw(rng, seed + attempt)
            if start and all(self._is_for(proxy, start) for proxy in self._proxies):
                return family, start
        whom = " and ".join(proxy.name for proxy in self._proxies)
        raise InputError(
            f"{_DRAWS} draws gave no lawful start for {whom}. Give other sizes or families, or"
            " --start."
        )

    def _draw(self, rng: random.Random, seed: int) -> tuple[str, Start | None]:
        """Draw a family, and a start of it. If the family gives none, draw a start in another
        way.
        """
        family = rng.choice(self.families)
        for size in rng.choices(self.sizes, k=_SIZES_TRIED_FOR_A_FAMILY):
            start = size.are_whole_classes and family_start(family, size.space, size.robots, seed)
            if start and not self._forms_the_target(start):
                return family, start
            if start or not size.are_whole_classes:
                return LAWFUL, self._proxies[0].ask(draw_chosen, size, seed, must_act=True)
        size = rng.choice(self.sizes)
        return UNIFORM, random_start(size.space, size.robots, seed)

    def _forms_the_target(self, start: Start) -> bool:
        """Whether the robots need not act. A family has no towers, so only `reach` is at risk."""
        proxy = self._proxies[0]
        is_reach = proxy.declaration.goal == Reach.name
        return is_reach and not proxy.ask(_needs_action, as_lit_for(proxy, start))

    def _is_for(self, proxy: NamedProxy, start: Start) -> bool:
        """Whether an algorithm takes this start, or is forced to."""
        start = as_lit_for(proxy, start)
        if not set(start.colours) <= set(proxy.declaration.senses.colours):
            return False
        return self._campaign.force or not proxy.ask(Algorithm.refuses, start)

    def _plan(
        self,
        proxy: NamedProxy,
        start: Start,
        seed: int,
        adversary: str,
        faults: str,
        delay: str | int | None,
    ) -> RunPlan:
        """Plan one run with the campaign's settings. `host=*` becomes a host drawn by the seed."""
        campaign = self._campaign
        # Robots are dealt out in turn, so only the first hosts are sure to get one.
        host = random.Random(seed).choice(self.hosts[: len(start.robots)] or ["agent"])
        faults = _ANY_HOST.sub(lambda _: host, faults)
        scenario = Scenario(
            orientation=campaign.orientation,
            seed=seed,
            adversary=adversary,
            delay=delay if adversary_kind(adversary).heeds_delay else None,
            faults=[*_faults_in(faults)],
            tolerate=campaign.tolerate,
            timeout=campaign.timeout,
            force=campaign.force,
            robot_command=campaign.robot_command,
            on_host_loss=campaign.on_host_loss,
            **campaign.host_settings,
        )
        objects = ObjectSettings(
            adversary=self.own_adversaries.get(adversary), start=as_lit_for(proxy, start)
        )
        return plan_with(proxy, scenario, objects)

    def _refuse_bad_input(self) -> None:
        """Plan a run for each adversary, algorithm and delay, so that bad input shows at once."""
        fewest, faults = self.sizes[0].robots, " ".join(self._faults)
        for fault in _faults_in(faults):
            parse_fault(fault, fewest)
        _, start = self._start(random.Random(0), 0)
        for adversary, proxy, delay in product(self.adversaries, self._proxies, self._delays):
            find_adversary(self.own_adversaries.get(adversary, adversary), fewest)
            self._plan(proxy, start, 0, adversary, faults, delay)


def as_lit_for(proxy: NamedProxy, start: Start) -> Start:
    """Adapt a start's colours to an algorithm.

    If the robots have no colour, or all have one that the algorithm lacks, they get its first
    colour.
    """
    colours, used = proxy.declaration.senses.colours, set(start.colours)
    if len(used) > 1 or (used and used <= set(colours)):
        return start
    return Start(start.space, start.robots).lit(colours)


def _needs_action(algorithm: Algorithm, start: Start) -> bool:
    return needs_action(algorithm.goal, start)


def _faults_in(choice: str) -> list[str]:
    return [fault for fault in choice.split() if fault.lower() != NO_FAULT]
