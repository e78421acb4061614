"""What a freshly forked process does."""

import os
import signal
import traceback
from itertools import dropwhile
from pathlib import Path
from typing import NoReturn

import msgspec

from torus_swarm.coordinator.process import CoordinatorTask, run_coordinator
from torus_swarm.deploy.agent.commands import RobotTask, Spawn
from torus_swarm.deploy.agent.guest import Guest
from torus_swarm.deploy.logs import first_line
from torus_swarm.errors import SwarmError
from torus_swarm.robot.process import byzantine, run_robot
from torus_swarm.scheduler.process import SchedulerTask, run_scheduler
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.witness import AlgorithmWitness


def perform(spawn: Spawn, guest: Guest) -> NoReturn:
    """Run the task, and exit without returning into the agent's code."""
    status = 1
    try:
        os.write(1, first_line(spawn.name, os.getpid(), spawn.incarnation))
        guest.recover_from_fork()
        match task := spawn.task:
            case CoordinatorTask():
                run_coordinator(task, AlgorithmWitness(load_algorithm(guest.algorithm)))
            case SchedulerTask():
                run_scheduler(task, spawn.incarnation)
            case RobotTask() if task.byzantine_moves:
                wayward = byzantine(task.byzantine_moves, f"{task.seed} {spawn.name}")
                run_robot(task.ticket, wayward, task.byzantine_moves)
            case RobotTask(command=[*command]):
                _become(command, msgspec.json.encode(task.ticket))
            case RobotTask():
                run_robot(task.ticket, guest.actions_of_a_robot())
        status = 0
    except SwarmError as error:
        print(error)
    except BaseException as error:
        _print_traceback(error)
    finally:
        os._exit(status)


def _print_traceback(error: BaseException) -> None:
    """From a user's adversary on, if one is involved."""
    details = traceback.TracebackException.from_exception(error)
    package = str(Path(__file__).parents[2])
    details.stack[:] = [
        *dropwhile(lambda f: f.filename.startswith(package), details.stack)
    ] or details.stack
    print(*details.format(), sep="", end="")


def _become(command: list[str], ticket: bytes) -> NoReturn:
    """The ticket may hold keys, so it goes to standard input and not on the command line."""
    read_end, write_end = os.pipe()
    os.write(write_end, ticket + b"\n")
    os.dup2(read_end, 0)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        os.execvp(command[0], command)
    except OSError as error:
        raise SwarmError(
            f"Cannot run {command[0]}: {error.strerror}. Check --robot-command."
        ) from None
