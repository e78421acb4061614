"""Which adversaries bring a mutant's fault out, given a start from which some schedule does."""

from collections import defaultdict
from pathlib import Path

from faulty import Faulty

from torus_swarm import stress
from torus_swarm.files.results import read_results
from torus_swarm.model.verdict import Verdict

_RUNS = 45
"""Five for each adversary, or more if the algorithm is not for all of them."""
_SECONDS_A_RUN = 20

Outcomes = dict[str, list[bool]]
"""For each adversary, whether each of its runs failed."""


def failed_runs(mutant: Faulty, folder: Path) -> Outcomes:
    stress(
        algorithm=mutant.entry,
        start=mutant.counterexample,
        runs=_RUNS,
        faults=["none"],
        scouts=False,
        shrink=0,
        seed=1,
        timeout=_SECONDS_A_RUN,
        out=folder,
    )
    outcomes: Outcomes = defaultdict(list)
    for row in read_results(folder):
        outcomes[row.adversary].append(Verdict(row.verdict).blames_algorithm)
    return outcomes


def print_table(mutants: list[Outcomes]) -> None:
    """A mutant that fails every run does not tell adversaries apart."""
    telling = [each for each in mutants if not all(map(all, each.values()))]
    if not telling:
        return
    print(f"\nOf {len(mutants)} mutants, {len(telling)} do not fail every run.")
    print("\n| Adversary | Mutants refuted | By it alone | Runs that failed |\n|---|---|---|---|")
    for name in sorted({name for each in telling for name in each}):
        tried = [each for each in telling if name in each]
        refuted = [each for each in tried if any(each[name])]
        alone = sum(sum(map(any, each.values())) == 1 for each in refuted)
        runs = [failed for each in tried for failed in each[name]]
        share = sum(runs) / len(runs)
        print(f"| `{name}` | {len(refuted)} of {len(tried)} | {alone} | {share:.0%} |")
