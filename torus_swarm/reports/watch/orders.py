"""What the live page may ask for, and the order of `torus-swarm control` that does the same.

The page sends choices and numbers. It sends no fault as text, because that could name a file.
"""

import shlex
from collections.abc import Collection
from typing import Annotated, Literal

import msgspec

from torus_swarm.deploy.control import Control
from torus_swarm.errors import InputError
from torus_swarm.files.events import Count
from torus_swarm.files.folders import command_line
from torus_swarm.runtime.messages import Tagged

_UNTIL_HEALED = "24h"


class InjectOrder(Tagged, frozen=True, forbid_unknown_fields=True, tag="inject"):
    """Strike a robot, or all robots of a host."""

    fault: Literal["latency", "partition", "pause", "restart", "crash"]
    victim: Count | str
    """A robot's number, or a host's name."""
    milliseconds: Count = 100
    """The delay of a `latency`."""
    direction: Literal["up", "down"] | None = None
    """The one direction that a `partition` cuts, or None for both."""
    seconds: Annotated[int, msgspec.Meta(gt=0)] | None = None
    """How long the fault lasts. With None, it lasts until it is healed."""

    @property
    def spec(self) -> str:
        """The fault as `--fault` takes it."""
        settings = [f"{'host' if isinstance(self.victim, str) else 'robot'}={self.victim}"]
        if self.fault == "latency":
            settings.append(f"delay={self.milliseconds}ms")
        if self.fault == "partition" and self.direction:
            settings.append(f"direction={self.direction}")
        if self.seconds and self.fault not in ("restart", "crash"):
            settings.append(f"until={self.seconds}s")
        elif self.fault in ("partition", "pause"):
            settings.append(f"duration={_UNTIL_HEALED}")
        return f"{self.fault}:{','.join(settings)}"


class HealOrder(Tagged, frozen=True, forbid_unknown_fields=True, tag="heal"):
    """Remove the fault with this id."""

    id: Count


class DelayOrder(Tagged, frozen=True, forbid_unknown_fields=True, tag="delay"):
    """Replace the delay by a constant one."""

    milliseconds: Count


class SwitchOrder(Tagged, frozen=True, forbid_unknown_fields=True, tag="switch"):
    """Pause, resume or stop the whole run."""

    action: Literal["pause", "resume", "stop"]


Order = InjectOrder | HealOrder | DelayOrder | SwitchOrder


def give(order: Order, control: Control, hosts: Collection[str]) -> str:
    """Carry out an order, and return the command that would have done the same."""
    match order:
        case InjectOrder(victim=str(host)) if host not in hosts:
            raise InputError(f"This run has no host {host!r}. Its hosts are: {', '.join(hosts)}.")
        case InjectOrder():
            words = ["inject", order.spec]
        case HealOrder():
            words = ["remove", str(order.id)]
        case DelayOrder():
            words = ["delay", f"{order.milliseconds}ms"]
        case SwitchOrder():
            words = [order.action]
    # Control has a method for each of the command's actions.
    getattr(control, words[0])(*words[1:])
    return f"{command_line('control', control.run_dir)} {shlex.join(words)}"
