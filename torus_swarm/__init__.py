"""Anonymous, memoryless robots gather on a torus. docs/python.md lists the public names."""

import importlib
from typing import TYPE_CHECKING, Any

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.model.symmetry import is_rigid, symmetries, view_key
from torus_swarm.model.view import Move, View
from torus_swarm.robot.algorithms.paper import decide

if TYPE_CHECKING:
    from torus_swarm.checker.check import VerifyResult
    from torus_swarm.checker.verify import verify
    from torus_swarm.coordinator.traces import Trace, read_trace
    from torus_swarm.deploy.replay import replay
    from torus_swarm.deploy.run import run
    from torus_swarm.deploy.run.result import RunResult
    from torus_swarm.deploy.stress import stress
    from torus_swarm.deploy.stress.summary import StressResult
    from torus_swarm.reports import report
    from torus_swarm.scheduler.adversaries.base import Adversary
    from torus_swarm.scheduler.stage import Held, Stage

# Loaded on first use: a robot that imports `Move` should not pay for launchers and reports.
_MODULE_OF = {
    "Adversary": "scheduler.adversaries.base",
    "Held": "scheduler.stage",
    "Stage": "scheduler.stage",
    "RunResult": "deploy.run.result",
    "StressResult": "deploy.stress.summary",
    "Trace": "coordinator.traces",
    "VerifyResult": "checker.check",
    "read_trace": "coordinator.traces",
    "replay": "deploy.replay",
    "report": "reports",
    "run": "deploy.run",
    "stress": "deploy.stress",
    "verify": "checker.verify",
}

__all__ = [
    "Adversary",
    "Held",
    "InputError",
    "Move",
    "RunResult",
    "Stage",
    "StressResult",
    "SwarmError",
    "Trace",
    "VerifyResult",
    "View",
    "decide",
    "is_rigid",
    "read_trace",
    "replay",
    "report",
    "run",
    "stress",
    "symmetries",
    "verify",
    "view_key",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
