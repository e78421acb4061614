"""What a freshly forked process does."""

import os
import pickle
import random
import signal
import sys
import tempfile
import traceback
from itertools import dropwhile
from typing import NoReturn

import msgspec

from torus_swarm.coordinator.process import CoordinatorTask, run_coordinator
from torus_swarm.deploy.agent.commands import RobotTask, Spawn
from torus_swarm.deploy.agent.loaded import LoadedCode
from torus_swarm.deploy.logs import first_line
from torus_swarm.errors import SwarmError, shortage_behind
from torus_swarm.robot.process import byzantine, run_robot
from torus_swarm.runtime.children import MACHINE_ERROR_STATUS, python_running
from torus_swarm.runtime.installation import is_own_file
from torus_swarm.runtime.streams import remarks_stream
from torus_swarm.runtime.time_limit import watch_for_blocked_calls
from torus_swarm.scheduler.commenting import CommentatorTask, run_commentator
from torus_swarm.scheduler.process import SchedulerTask, run_scheduler
from torus_swarm.usercode.program import Invocation
from torus_swarm.usercode.reading import report_reads_to
from torus_swarm.usercode.witness import AlgorithmWitness


def perform(spawn: Spawn, code: LoadedCode, reads: int) -> NoReturn:
    """Run the task, and exit without returning into the agent's code.

    The files that users' code opens are named on the descriptor `reads`.
    """
    status = 1
    try:
        os.write(1, first_line(spawn.name, os.getpid(), spawn.incarnation))
        if not (code.algorithm.source.is_trusted or code.algorithm.program):
            report_reads_to(reads)
            watch_for_blocked_calls()
        _run(spawn, code)
        status = 0
    except BaseException as error:
        if shortage := shortage_behind(error):
            status = MACHINE_ERROR_STATUS
            print(shortage)
        elif isinstance(error, SwarmError):
            print(error)
        else:
            _print_traceback(error)
    finally:
        os._exit(status)


def _run(spawn: Spawn, code: LoadedCode) -> None:
    match task := spawn.task:
        case CoordinatorTask():
            run_coordinator(task, AlgorithmWitness(code.algorithm))
        case SchedulerTask():
            run_scheduler(task, spawn.incarnation)
        case CommentatorTask():
            run_commentator(task, code.algorithm)
        case RobotTask() if task.byzantine_moves:
            byzantine_algorithm = byzantine(task.byzantine_moves, f"{task.seed} {spawn.name}")
            run_robot(task.ticket, byzantine_algorithm, task.byzantine_moves)
        case RobotTask(is_foreign=True) if code.foreign_robot:
            _exec_foreign_robot(code.foreign_robot, msgspec.json.encode(task.ticket))
        case RobotTask():
            run_robot(task.ticket, code.for_a_robot().actions)


def perform_in_a_new_interpreter(spawn: Spawn, code: LoadedCode, reads: int) -> NoReturn:
    """Do as `perform`, but replace the child by a new Python first. It goes on in `main`.

    This is for code whose import started threads. Those do not survive a fork, and a native library
    cannot be imported a second time in one process.
    """
    try:
        with tempfile.TemporaryFile() as file:
            pickle.dump((spawn, code.algorithm.source, code.foreign_robot, reads), file)
            file.seek(0)
            os.dup2(file.fileno(), 0)
        os.set_inheritable(reads, True)
        os.execv(sys.executable, python_running(__name__))
    except OSError as error:
        print(f"Cannot start Python: {error}.")
    finally:
        os._exit(MACHINE_ERROR_STATUS)


def main() -> None:
    spawn, source, foreign_robot, reads = pickle.load(sys.stdin.buffer)
    sys.stdout = sys.stderr = remarks_stream(2, sys.stdout.encoding)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    code = LoadedCode(source)
    code.foreign_robot = foreign_robot
    random.seed()
    perform(spawn, code, reads)


def _print_traceback(error: BaseException) -> None:
    """Print a traceback. If it passes through a user's code, leave out our frames above that."""
    details = traceback.TracebackException.from_exception(error)
    details.stack[:] = [
        *dropwhile(lambda f: is_own_file(f.filename), details.stack)
    ] or details.stack
    print(*details.format(), sep="", end="")


def _exec_foreign_robot(program: Invocation, ticket: bytes) -> NoReturn:
    """Replace this process by the program of `--robot-command`.

    The ticket may hold keys, so it goes to standard input and not on the command line.
    """
    read_end, write_end = os.pipe()
    os.write(write_end, ticket + b"\n")
    os.dup2(read_end, 0)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    command = program.words
    try:
        os.chdir(program.folder)
        os.execvp(command[0], command)
    except OSError as error:
        raise SwarmError(
            f"Cannot run {command[0]}: {error.strerror}. Check --robot-command."
        ) from None
