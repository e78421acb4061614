"""Giving orders to a running swarm, from any process of the user who owns it.

The launcher listens on a Unix socket in a folder that only that user can enter, so a local run
opens no port. `control.json` in the run's folder says where the socket is. An order is one line of
JSON, and so is the reply, which comes once the change is in the trace.
"""

import socket
from os import PathLike
from pathlib import Path

import msgspec

from torus_swarm.deploy.figures import SwarmStatus
from torus_swarm.errors import UNDECODABLE, InputError, SwarmError
from torus_swarm.files.measurements import anchored
from torus_swarm.runtime.messages import Tagged
from torus_swarm.scheduler.console import AddFault, ChangeDelay, RemoveFault, Switch

CONTROL_NAME = "control.json"
MAX_REQUEST_BYTES = 1 << 16
_SECONDS_FOR_A_REPLY = 30


class Address(msgspec.Struct, frozen=True):
    """The content of `control.json`. It exists only while the run does."""

    format: int
    machine: str
    socket: str


class AskStatus(Tagged, frozen=True):
    """The request for a `SwarmStatus`. It changes nothing."""


Request = AskStatus | AddFault | RemoveFault | ChangeDelay | Switch


class Reply(msgspec.Struct, frozen=True, omit_defaults=True):
    """The launcher's answer to a request. With `error`, the request was refused."""

    error: str | None = None
    status: SwarmStatus | None = None
    id: int | None = None
    """The id of the fault that was injected."""
    verdict: str | None = None
    """The run's verdict, if it has ended by the time of the reply."""


class NotRunning(InputError):
    """The run has ended, has died, or has not begun."""


class Control:
    """The orders that a running swarm takes. Each returns once the change is in the trace.

    Each raises InputError, and changes nothing, if the order is bad or the run is over.
    """

    def __init__(self, run_dir: str | PathLike[str]) -> None:
        self.run_dir = Path(run_dir).expanduser().absolute()

    def status(self) -> SwarmStatus:
        """Return the counts of looks and moves, the figures by host, and the faults in force."""
        status = self._ask(AskStatus()).status
        assert status
        return status

    def inject(self, spec: str) -> int:
        """Add a fault such as `latency:host=b,delay=150ms`, and return its id.

        Its `at`, `until` and `after` count from now. With no trigger, it is due at once.
        """
        fault_id = self._ask(AddFault(_with_absolute_paths(spec))).id
        assert fault_id is not None
        return fault_id

    def remove(self, id: int | str) -> None:
        """End the fault with this id. A partition heals, and a paused robot goes on."""
        if isinstance(id, bool) or not (str(id).isascii() and str(id).isdigit()):
            raise InputError(f"{id!r} is no id of a fault. `status` lists them.")
        self._ask(RemoveFault(int(str(id)[:18])))

    def delay(self, spec: str) -> None:
        """Replace the delay, for the messages that are waiting out the old one too."""
        self._ask(ChangeDelay(_with_absolute_paths(spec)))

    def pause(self) -> None:
        """Hold every message at the scheduler, and stop the run's clock."""
        self._ask(Switch("pause"))

    def resume(self) -> None:
        """End a pause."""
        self._ask(Switch("resume"))

    def stop(self) -> str:
        """End the run, and return its verdict: `inconclusive` unless the goal is met now."""
        return self._ask(Switch("stop")).verdict or ""

    def _ask(self, request: Request) -> Reply:
        """Send one request to the launcher and return its reply, or raise an error that
        explains.
        """
        data = msgspec.json.encode(request) + b"\n"
        if len(data) > MAX_REQUEST_BYTES:
            raise InputError("That order is over 64 KiB long. Check it.")
        try:
            with socket.socket(socket.AF_UNIX) as connection:
                connection.settimeout(_SECONDS_FOR_A_REPLY)
                connection.connect(self._socket_path())
                connection.sendall(data)
                with connection.makefile("rb") as replies:
                    line = replies.readline()
        except PermissionError:
            raise InputError(
                f"The run in {self.run_dir} is another user's. Only its owner can control it."
            ) from None
        except TimeoutError:
            raise SwarmError(
                f"The run in {self.run_dir} has not answered for {_SECONDS_FOR_A_REPLY} s. If its"
                " command was stopped with Ctrl-Z, bring it back with `fg`."
            ) from None
        except OSError:
            line = b""
        if not line:
            raise self._not_running()
        reply = msgspec.json.decode(line, type=Reply)
        if reply.error:
            raise InputError(reply.error)
        return reply

    def _socket_path(self) -> str:
        path = self.run_dir / CONTROL_NAME
        try:
            address = msgspec.json.decode(path.read_bytes(), type=Address)
        except UNDECODABLE:
            raise InputError(f"{path} is damaged, so the run cannot be reached.") from None
        if address.machine != socket.gethostname():
            raise InputError(f"That run was started on {address.machine}. Give the order there.")
        return address.socket

    def _not_running(self) -> NotRunning:
        """Return the error that says whether the run has not begun, has died or has ended."""
        folder = self.run_dir
        if not (folder / "trace.jsonl").exists():
            return NotRunning(
                f"No run is under way in {folder}. Name the folder that `run` writes to, once its"
                " hosts have joined."
            )
        if (folder / CONTROL_NAME).exists():
            return NotRunning(
                f"The run in {folder} has died: its launcher is gone. Its trace can still be read."
            )
        return NotRunning(f"The run in {folder} has ended. `torus-swarm report` shows how.")


def _with_absolute_paths(spec: object) -> str:
    """Make the paths in a fault or delay absolute. The launcher may work in another folder."""
    if not isinstance(spec, str):
        raise InputError(f'{spec!r} is not text. Write it as for `run`, such as "drop" or "5ms".')
    return anchored(spec, Path())
