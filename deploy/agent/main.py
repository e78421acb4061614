"""The agent's entry. It comes before anything that imports `threading`.

That module mends its records after every fork, which copies a tenth of what a robot weighs. There
is nothing to mend unless the agent has threads, so the agent keeps the hook and calls it only then.
"""

import importlib
import os
from collections.abc import Callable
from typing import Any

ForkHooks = list[Callable[[], object]]


def main() -> None:
    hooks = _fork_hooks_of("threading")
    from torus_swarm.deploy.agent.process import run_agent

    run_agent(hooks)


def _fork_hooks_of(module: str) -> ForkHooks:
    """Import it, and return what it wants called in a child, in place of registering that."""
    hooks: ForkHooks = []
    register = os.register_at_fork

    def hold_back(**wishes: Any) -> None:
        if wishes.keys() == {"after_in_child"}:
            hooks.append(wishes["after_in_child"])
        else:
            register(**wishes)

    os.register_at_fork = hold_back
    try:
        importlib.import_module(module)
    finally:
        os.register_at_fork = register
    return hooks
