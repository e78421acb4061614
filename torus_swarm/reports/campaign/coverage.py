"""What a campaign tried, and what it did not, in words."""

from collections.abc import Mapping

from torus_swarm.deploy.stress.summary import Scouts, StressResult
from torus_swarm.reports.names import short_name


def coverage(result: StressResult) -> dict[str, list[str]]:
    """Return the lines that say what was covered, by heading. Empty headings are left out."""
    covered = result.covered
    lines = {
        "real runs": _sizes(covered.sizes),
        "starts": [", ".join(covered.families)],
        "adversaries": [", ".join(map(short_name, covered.adversaries))],
        "faults": [", ".join(covered.faults)],
        "never struck": [", ".join(result.never_struck)],
        "scouts": _scouted(result.scouts),
        "every schedule": _sizes(result.scouts.exhausted),
        "rules never fired": [],
        "fired for scouts only": [],
    }
    for name, score in result.algorithms.items():
        whose = f"{name}: " if len(result.algorithms) > 1 else ""
        scouted = score.rules_only_scouted
        if nowhere := [rule for rule in score.rules_never_fired if rule not in scouted]:
            lines["rules never fired"].append(whose + ", ".join(nowhere))
        if scouted:
            lines["fired for scouts only"].append(whose + ", ".join(scouted))
    return {heading: text for heading, text in lines.items() if any(text)}


def _scouted(scouts: Scouts) -> list[str]:
    searched = (
        f"{scouts.schedules:,} schedules and {scouts.states:,} states, searched without processes,"
        f" with {'; '.join(_sizes(scouts.sizes))}"
    )
    recalls = [f"recalled: {reason}" for reason in scouts.recalled]
    return [searched if scouts.schedules else "none went out", *recalls]


def _sizes(sizes: Mapping[str, str]) -> list[str]:
    return [f"{counts} robots on a {space}" for space, counts in sizes.items()]
