"""`torus-swarm agent`"""

import sys
import time
from pathlib import Path

import click

from torus_swarm.deploy.hosts.invitation import MAX_INVITATION_BYTES, read_invitation
from torus_swarm.deploy.hosts.remote import serve
from torus_swarm.errors import InputError
from torus_swarm.runtime import clock


@click.command("agent")
@click.argument("join_file", type=click.Path(path_type=Path, allow_dash=True))
@click.option("--name", help="This host's name in the trace.  [default: its host name]")
@click.option("--capacity", type=click.IntRange(0, 10**9), metavar="N", help="Most robots to take.")
@click.option(
    "--wait", default=0.0, metavar="SECONDS", help="How long to wait for JOIN_FILE to appear."
)
def command(join_file: Path, name: str | None, capacity: int | None, wait: float) -> None:
    """Lend this host to a run on another machine.

    `run --agents N` writes JOIN_FILE. With -, it is read from standard input, and the end of that
    input ends the agent.

    \b
    Example:
      torus-swarm agent runs/shared/join.json --capacity 100 --wait 60
    """
    if str(join_file) == "-":
        invitation = read_invitation(sys.stdin.buffer.readline(MAX_INVITATION_BYTES))
        serve(invitation, name, capacity, lifeline=sys.stdin.fileno())
    else:
        serve(read_invitation(_read_when_there(join_file, wait)), name, capacity, lifeline=None)


def _read_when_there(path: Path, wait: float) -> bytes:
    """Read the join file, and wait up to `wait` seconds for it to appear."""
    deadline = clock.now() + wait
    while True:
        try:
            with path.open("rb") as file:
                return file.read(MAX_INVITATION_BYTES)
        except OSError as error:
            if not clock.now() < deadline:
                raise InputError(
                    f"Cannot read the join file {path}: {error.strerror}. It exists only while"
                    " `run --agents` does; --wait waits for it."
                ) from None
        time.sleep(0.1)
