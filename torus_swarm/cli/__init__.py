"""The `torus-swarm` command: one module for each subcommand, each a thin layer over the API.

A subcommand's module has its name, and defines `command`, whose docstring is its help. Begin with
replay.py, which is a short one. The other modules are shared:

Input and exit
    options.py           Makes options of the settings that the API declares.
    endings.py           Turns errors and signals into a message and an exit status.

Printing
    output.py            JSON, aligned fields and the status line.
    pictures.py          A configuration as characters.
    launching.py         A run's progress and result. live.py draws the swarm meanwhile.
    campaign_summary.py  The result of `stress`.
    counterexample.py    A counterexample, step by step. culprits.py adds the robots' views.
    terminal.py          The standard streams. screen.py redraws lines in place.
"""

import importlib
import logging
import os
import warnings
from collections import Counter
from typing import Any

import click

from torus_swarm.cli.endings import exit_on_failure, unwind_on_signals
from torus_swarm.cli.output import tell_user
from torus_swarm.cli.terminal import prepare_streams
from torus_swarm.errors import InputError
from torus_swarm.runtime import cluster
from torus_swarm.runtime.capacity import check_address_space
from torus_swarm.runtime.children import ONE_THREAD

COMMANDS = (
    "run",
    "control",
    "watch",
    "verify",
    "synthesize",
    "repeat",
    "replay",
    "stress",
    "shrink",
    "play",
    "report",
    "rules",
    "inspect",
    "algorithms",
    "agent",
)


class Commands(click.Group):
    """The group of subcommands. It imports one only when it is used, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command:
            _refuse_repeats(command, click.Context(command, ctx, name), rest)
        return name, command, rest

    def main(self, *args: Any, **settings: Any) -> Any:
        prepare_streams()
        unwind_on_signals()
        return super().main(*args, **settings)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with exit_on_failure():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        """Run the subcommand, with warnings, notices and errors worded for a terminal."""
        warnings.showwarning = lambda message, *_: tell_user(f"Warning: {message}")
        notices = logging.getLogger("torus_swarm")
        notices.addHandler(logging.StreamHandler())
        notices.setLevel(logging.INFO)
        # Dask would print tracebacks for a loss that we report ourselves.
        cluster.loggers_to_silence += "distributed", "distributed.client", "tornado.application"
        os.environ.update(ONE_THREAD)
        with exit_on_failure():
            check_address_space()
            super().invoke(ctx)


def _refuse_repeats(command: click.Command, ctx: click.Context, args: list[str]) -> None:
    """Raise InputError if an option that takes one value is given several times.

    click would keep the last value, and the verdict would seem to be about all of them.
    """
    _, _, given = command.make_parser(ctx).parse_args(list(args))
    for option, times in Counter(given).items():
        if not isinstance(option, click.Option) or option.multiple or times == 1:
            continue
        if option.secondary_opts or not option.is_flag:
            raise InputError(
                f"{'/'.join(option.opts + option.secondary_opts)} is given {times} times, and"
                " this command takes one. Run it once for each."
            )


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="torus-swarm")
def main() -> None:
    """Anonymous, memoryless robot processes gather on a torus.

    Exit status: 0 gathered or holds, 1 the algorithm failed, 2 bad input, 3 inconclusive.

    \b
    Example:
      torus-swarm run --torus 5x6 --robots 8
    """
