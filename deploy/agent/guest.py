"""The code that an agent has loaded, and what a forked process must do before it runs that code."""

import os
import random
import sys

from torus_swarm.deploy.agent.main import ForkHooks
from torus_swarm.errors import InputError
from torus_swarm.robot.process import Actions
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.loading import unload
from torus_swarm.usercode.randomness import find_generators, reseed
from torus_swarm.usercode.source import Source

_OF_THE_MODULE = getattr(random.seed, "__self__", None)


class Guest:
    def __init__(self, algorithm: Source, thread_hooks: ForkHooks) -> None:
        self.algorithm, self._thread_hooks = algorithm, thread_hooks
        self._actions = load_algorithm(algorithm).answer
        # Python itself reseeds the generator behind `random.random` after a fork.
        self._generators = [each for each in find_generators() if each is not _OF_THE_MODULE]
        self._has_threads = False

    def note_threads(self) -> None:
        """The agent has none of its own, so any other was started by an import."""
        self._has_threads = len(sys._current_frames()) > 1

    def recover_from_fork(self) -> None:
        """Threads do not survive a fork. Importing the code again starts them anew."""
        for hook in self._thread_hooks:
            os.register_at_fork(after_in_child=hook)
            if self._has_threads:
                hook()
        if self._has_threads:
            unload(self.algorithm)
            load_algorithm.cache_clear()

    def actions_of_a_robot(self) -> Actions:
        if self._has_threads:
            self._actions = load_algorithm(self.algorithm).answer
            self._generators += find_generators()
        if self._generators:
            reseed(self._generators)
        return self._actions


def refuse_namesakes(algorithm: Source, adversary: str | Source) -> None:
    """The scheduler holds both, and a process has one module of each name."""
    own = {module.name: module.code for module in algorithm.modules}
    for module in adversary.modules if isinstance(adversary, Source) else ():
        if own.get(module.name, module.code) != module.code:
            raise InputError(
                f"The algorithm and the adversary import different modules named {module.name}."
                " Rename one of them."
            )
