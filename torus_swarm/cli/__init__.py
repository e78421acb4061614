"""The `torus-swarm` command: one module for each subcommand, each a thin layer over the API."""

import importlib
import logging
import os
import signal
import sys
import warnings

import click

from torus_swarm.cli.output import tell_user
from torus_swarm.errors import SwarmError

COMMANDS = ("run", "verify", "replay", "stress", "report", "inspect", "agent")


class Commands(click.Group):
    """Imports a subcommand only when it is used, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> None:
        signal.signal(signal.SIGTERM, _interrupt)
        signal.signal(signal.SIGINT, _interrupt)
        warnings.showwarning = lambda message, *_: tell_user(f"Warning: {message}")
        notices = logging.getLogger("torus_swarm")
        notices.addHandler(logging.StreamHandler())
        notices.setLevel(logging.INFO)
        try:
            super().invoke(ctx)
        except SwarmError as error:
            tell_user(f"Error: {error}")
            sys.exit(error.exit_status)
        except OSError as error:
            # Python would fail once more, on what is left in the buffer of standard output.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            if isinstance(error, BrokenPipeError):
                sys.exit(128 + signal.SIGPIPE)
            tell_user(f"Error: {error}. Check the disk, and this user's permissions and limits.")
            sys.exit(SwarmError.exit_status)
        except KeyboardInterrupt as interrupt:
            tell_user("Interrupted.")
            sys.exit(128 + (interrupt.args or [signal.SIGINT])[0])


def _interrupt(number: int, frame: object) -> None:
    """SIGTERM unwinds like Ctrl-C, so that both leave a trace with an end."""
    raise KeyboardInterrupt(number)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="torus-swarm")
def main() -> None:
    """Anonymous, memoryless robot processes gather on a torus.

    Exit status: 0 gathered or holds, 1 the algorithm failed, 2 bad input, 3 inconclusive.

    \b
    Example:
      torus-swarm run --torus 5x6 --robots 8
    """
