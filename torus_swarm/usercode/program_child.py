"""One running copy of a user's program, which is asked one line and answers with one line.

The child must never outlive its parent, even if a fault ends that with SIGKILL. So each child
shares a process group with a small shell that only waits for the end of a pipe from the parent,
and then kills the group. That also ends whatever the child has started.
"""

import os
import select
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil

from torus_swarm.runtime.children import describe_exit
from torus_swarm.runtime.error_output import complaint_in, useful_part
from torus_swarm.usercode.program import Invocation

_WATCHDOG = "/bin/sh", "-c", "read nothing; kill -s KILL 0"
_LONGEST_LINE = 1 << 20
_ERROR_BYTES_KEPT = 1 << 14
_CHUNK = 1 << 16
_SECONDS_A_TICK = 0.25
_SECONDS_TO_EXIT = 1


class ProgramFailure(Exception):
    """The program misbehaved. `problem` completes a sentence that begins with its name."""

    def __init__(self, problem: str, error_output: str = "") -> None:
        super().__init__(problem)
        self.problem, self.error_output = problem, error_output


class ProgramChild:
    """A running program, with its three pipes. None of them can block this process."""

    def __init__(self, invocation: Invocation) -> None:
        """Start the program. Raise OSError if that cannot be done."""
        self._watchdog = subprocess.Popen(
            _WATCHDOG, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, process_group=0
        )
        try:
            self._process = subprocess.Popen(
                invocation.words,
                cwd=invocation.folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                process_group=self._watchdog.pid,
            )
        except (OSError, ValueError):
            self._watchdog.communicate()
            raise
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._input, self._output, self._errors = (
            pipe.fileno()
            for pipe in (self._process.stdin, self._process.stdout, self._process.stderr)
        )
        os.set_blocking(self._input, False)
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._poll.register(self._errors, select.POLLIN)
        self._unsent = self._received = self._error_output = b""
        self._has_closed_output = False

    def bytes_in_use(self) -> int:
        """The memory that each further copy of the program will take."""
        with suppress(psutil.Error):
            memory = psutil.Process(self._process.pid).memory_info()
            return int(memory.rss - getattr(memory, "shared", 0))
        return 0

    def ask(self, question: bytes, seconds: float) -> bytes:
        """Send a line, or nothing, and return the line that comes back.

        Raise ProgramFailure if none comes in time, or more than one.
        """
        if question:
            self._exchange(0)
            if self._received.strip():
                raise self._failure(
                    f"gave more than one answer, the next being {_shown(self._received)}"
                )
        self._unsent = question
        self._send()
        self._await_a_line(seconds)
        line, _, self._received = self._received.lstrip().partition(b"\n")
        if self._received.strip():
            raise self._failure(
                f"gave more than one line, {_shown(line)} and {_shown(self._received)},"
            )
        if self._error_output:
            with suppress(OSError):
                os.write(2, self._error_output)  # It is shown as a Python function's would be.
            self._error_output = b""
        return line

    def close(self) -> None:
        """End the program, and all that it has started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._watchdog.pid, signal.SIGKILL)
        self._process.kill()  # In case it has left the group.
        for process in self._process, self._watchdog:
            with process:
                pass

    def _await_a_line(self, seconds: float) -> None:
        """Wait for a whole line. Time in which we are stopped, or the child lacks a core, is not
        counted.
        """
        spent, last_tick, queued = 0.0, time.monotonic(), None
        while b"\n" not in self._received.lstrip():
            if self._has_closed_output:
                raise self._ended()
            if len(self._received) > _LONGEST_LINE:
                raise self._failure("gave over 1 MiB of output with no line end")
            self._exchange(_SECONDS_A_TICK)
            if (now := time.monotonic()) >= last_tick + _SECONDS_A_TICK:
                queued_before, queued = queued, _seconds_queued(self._process.pid)
                waited = 0 if queued_before is None else max(0, queued - queued_before)
                spent += max(0, min(now - last_tick, 2 * _SECONDS_A_TICK) - waited)
                last_tick = now
            if spent > seconds:
                raise self._failure(f"did not return a line within {seconds:g} s")

    def _exchange(self, seconds: float) -> None:
        """Wait that long at most for any of the three pipes, and serve those that are ready."""
        for descriptor, _ in self._poll.poll(1000 * seconds):
            if descriptor == self._input:
                self._poll.unregister(descriptor)
                self._send()
                continue
            if not (data := os.read(descriptor, _CHUNK)):
                self._poll.unregister(descriptor)
                self._has_closed_output |= descriptor == self._output
            if descriptor == self._output:
                self._received += data
            else:
                self._error_output = (self._error_output + data)[-_ERROR_BYTES_KEPT:]

    def _send(self) -> None:
        try:
            written = os.write(self._input, self._unsent) if self._unsent else 0
        except BlockingIOError:
            written = 0
        except BrokenPipeError:
            written = len(self._unsent)  # Its output will end too, and tell more.
        self._unsent = self._unsent[written:]
        if self._unsent:
            self._poll.register(self._input, select.POLLOUT)

    def _ended(self) -> ProgramFailure:
        try:
            ending = describe_exit(self._process.wait(_SECONDS_TO_EXIT))
        except subprocess.TimeoutExpired:
            ending = "closed its output"
        self._exchange(0)
        complaint = complaint_in(self._error_output.decode(errors="replace"))
        return self._failure(
            f"gave no answer and {ending}" + (f" ({complaint})" if complaint else "")
        )

    def _failure(self, problem: str) -> ProgramFailure:
        return ProgramFailure(problem, useful_part(self._error_output.decode(errors="replace")))


def _shown(output: bytes) -> str:
    return repr(output.strip().partition(b"\n")[0][:80].decode(errors="replace"))


def _seconds_queued(pid: int) -> float:
    """How long the program's busiest thread has waited for a core so far. Only Linux tells."""
    waits = [0.0]
    with suppress(psutil.Error, OSError, IndexError):
        program = psutil.Process(pid)
        for process in program, *program.children(recursive=True):
            for thread in Path(f"/proc/{process.pid}/task").glob("*/schedstat"):
                waits.append(int(thread.read_bytes().split()[1]) / 1e9)
    return max(waits)
