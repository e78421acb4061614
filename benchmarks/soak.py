"""Thousands of faulted runs, watched for memory that grows and processes that stay."""

import os
import secrets
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import click
import psutil
from harness import MIB
from release import TODAY

from torus_swarm.deploy.stress.campaign import NO_FAULT, Campaign, listed
from torus_swarm.files.results import RESULTS_NAME, read_results

_MARK = "TORUS_SWARM_SOAK"
_ROLES = "command", "workers", "agents"
_SECONDS_BETWEEN_SAMPLES = 2
_RUNS_TO_WARM_UP = 200


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
@click.argument("flags", nargs=-1)
def main(out: Path, flags: tuple[str, ...]) -> None:
    """Run or resume the campaign in OUT. FLAGS go to `stress`."""
    faults = [f"--fault={fault}" for fault in listed(Campaign().faults) if fault != NO_FAULT]
    command = [*TODAY, "stress", "--no-scouts", "--seed=1", f"--out={out}", *faults, *flags]
    mark, samples, earlier = secrets.token_hex(8), [], _runs_in(out)
    with subprocess.Popen(command, env=os.environ | {_MARK: mark}) as stress:
        while stress.poll() is None:
            with suppress(psutil.Error, ValueError):
                if (runs := _runs_in(out)) >= earlier + _RUNS_TO_WARM_UP:
                    samples.append((runs, *_largest_of_each_role(psutil.Process(stress.pid))))
            time.sleep(_SECONDS_BETWEEN_SAMPLES)
    rows, tenth = read_results(out), len(samples) // 10 + 1
    good = sum(row.verdict == "gathered" and row.audit == "passed" for row in rows)
    print(f"{good:,} of {len(rows):,} runs gathered and passed the audit")
    for some in (samples[:tenth], samples[-tenth:]) if samples else ():
        runs, *sizes = map(median, zip(*some, strict=True))
        each = (f"{role} {size / MIB:.1f}" for role, size in zip(_ROLES, sizes, strict=True))
        print(f"MiB (RSS) after {runs:,.0f} runs: {', '.join(each)}")
    environments = (each.info["environ"] or {} for each in psutil.process_iter(["environ"]))
    left = sum(environment.get(_MARK) == mark for environment in environments)
    print(f"{left} processes are left")
    raise SystemExit(stress.returncode or int(good < len(rows) or left > 0))


def _runs_in(out: Path) -> int:
    results = out / RESULTS_NAME
    return results.read_bytes().count(b"\n") - 1 if results.exists() else 0


def _largest_of_each_role(command: psutil.Process) -> list[int]:
    workers = command.children()
    agents = [agent for worker in workers for agent in worker.children()]
    return [max(each.memory_info().rss for each in role) for role in ([command], workers, agents)]


if __name__ == "__main__":
    main()
