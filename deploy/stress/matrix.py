"""The runs of a campaign. Run number n depends on the settings and on n alone."""

import random
from typing import NamedTuple

from torus_swarm.deploy.run.plan import Plan, plan_with
from torus_swarm.deploy.run.scenario import Scenario
from torus_swarm.deploy.stress.campaign import NO_FAULT, Campaign, listed
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.starts import parse_counts
from torus_swarm.model.families import FAMILIES, UNIFORM, family_start
from torus_swarm.model.start import Start, random_start, rigid_start_may_exist
from torus_swarm.model.torus import Torus
from torus_swarm.robot.consultant import Consultant
from torus_swarm.scheduler.adversaries import adversary_kind

_SIZES_TRIED_FOR_A_FAMILY = 8


class Case(NamedTuple):
    number: int
    family: str
    plan: Plan


class Matrix:
    """Every pair of an adversary and a fault comes in turn. Sizes and families are drawn."""

    def __init__(self, campaign: Campaign, algorithm: Consultant) -> None:
        self._campaign, self._algorithm = campaign, algorithm
        self._sizes = _sizes(campaign, algorithm)
        self._families = [name.lower() for name in listed(campaign.families)]
        for family in set(self._families) - set(FAMILIES):
            raise unknown_name("family", family, FAMILIES)
        self.adversaries, self._faults = listed(campaign.adversaries), listed(campaign.faults)
        # Bad input must show now, not in the thousandth run.
        torus, fewest = min(self._sizes, key=lambda size: size[1])
        self._only = (
            Start(torus, tuple(campaign.start)) if isinstance(campaign.start, list) else None
        )
        smallest = self._only or random_start(torus, fewest, seed=0)
        for adversary in self.adversaries:
            self._plan(smallest, 0, adversary, " ".join(self._faults))

    def case(self, number: int) -> Case:
        rng = random.Random(f"{self._campaign.seed} {number}")
        lap, adversary = divmod(number, len(self.adversaries))
        faults = self._faults[(lap + adversary) % len(self._faults)]
        seed = rng.randrange(10**9)
        family, start = ("given", self._only) if self._only else self._draw_start(rng, seed)
        return Case(number, family, self._plan(start, seed, self.adversaries[adversary], faults))

    def _draw_start(self, rng: random.Random, seed: int) -> tuple[str, Start]:
        family = rng.choice(self._families)
        for size in rng.choices(self._sizes, k=_SIZES_TRIED_FOR_A_FAMILY):
            if start := family_start(family, *size, seed):
                return family, start
        return UNIFORM, random_start(*rng.choice(self._sizes), seed)

    def _plan(self, start: Start, seed: int, adversary: str, faults: str) -> Plan:
        campaign = self._campaign
        scenario = Scenario(
            torus=str(start.torus),
            start=list(start.robots),
            seed=seed,
            adversary=adversary,
            delay=campaign.delay if adversary_kind(adversary).heeds_delay else None,
            faults=[fault for fault in faults.split() if fault.lower() != NO_FAULT],
            timeout=campaign.timeout,
            force=campaign.force,
        )
        return plan_with(self._algorithm, scenario)


def _sizes(campaign: Campaign, algorithm: Consultant) -> list[tuple[Torus, int]]:
    """A count that is too large for one torus is used on the others."""
    tori = [Torus.parse(text) for text in listed(campaign.tori)]
    sizes = []
    for robots in parse_counts(campaign.robots):
        fitting = [torus for torus in tori if robots <= torus.size]
        if not fitting:
            raise InputError(
                f"{robots} robots fit on none of the tori. Use fewer, or a larger torus."
            )
        for torus in [
            torus for torus in fitting if rigid_start_may_exist(torus, robots)
        ] or fitting:
            algorithm.admit_size(torus, robots, campaign.force)
            sizes.append((torus, robots))
    return sizes
