"""The users' code that an agent has loaded for its children."""

import random
from contextlib import suppress

import numpy  # noqa: F401  Every robot needs it for its views, so it is loaded before the forks.
import psutil

from torus_swarm.errors import InputError
from torus_swarm.usercode.algorithm import LoadedAlgorithm, load_algorithm
from torus_swarm.usercode.program import Invocation
from torus_swarm.usercode.program_child import ProgramFailure
from torus_swarm.usercode.randomness import find_generators, reseed
from torus_swarm.usercode.source import Source

_OF_THE_MODULE = getattr(random.seed, "__self__", None)


class LoadedCode:
    """The algorithm, imported once in the agent so that all forked robots share it."""

    def __init__(self, source: Source) -> None:
        self.algorithm = load_algorithm(source)
        self.foreign_robot: Invocation | None = None
        """How to start the program of `--robot-command`, if the run has one."""
        # Python itself reseeds the generator behind `random.random` after a fork.
        self._generators = [each for each in find_generators() if each is not _OF_THE_MODULE]

    def for_a_robot(self) -> LoadedAlgorithm:
        """The algorithm for a newly forked robot, with its own random numbers or child process."""
        reseed(self._generators)
        if program := self.algorithm.program:
            # Before the robot joins, so that the start is no part of its first decision. Should it
            # fail, that decision tries again and reports it.
            with suppress(ProgramFailure, OSError):
                program.start()
        return self.algorithm


def has_threads() -> bool:
    """Whether an import has started threads, which makes a plain fork unsafe.

    The agent starts none itself. A native library may.
    """
    return psutil.Process().num_threads() > 1


def refuse_module_clashes(algorithm: Source, adversary: str | Source) -> None:
    """Raise InputError if the algorithm and the adversary import different modules of one name.

    The scheduler loads both, and a process has only one module of each name.
    """
    own = {module.name: module.code for module in algorithm.modules}
    for module in adversary.modules if isinstance(adversary, Source) else ():
        if own.get(module.name, module.code) != module.code:
            raise InputError(
                f"The algorithm and the adversary import different modules named {module.name}."
                " Rename one of them."
            )
