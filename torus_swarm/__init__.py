"""Anonymous, memoryless robots gather on a torus. docs/python.md lists the public names."""

import importlib
from typing import TYPE_CHECKING, Any

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.robot.protocol import decide
from torus_swarm.symmetry import is_rigid, symmetries, view_key
from torus_swarm.view import Move, View

if TYPE_CHECKING:
    from torus_swarm.deploy.replay import replay
    from torus_swarm.deploy.report import report
    from torus_swarm.deploy.run import run
    from torus_swarm.deploy.run.result import RunResult
    from torus_swarm.deploy.stress import stress
    from torus_swarm.deploy.stress.summary import StressResult
    from torus_swarm.deploy.traces import Trace, read_trace
    from torus_swarm.deploy.verify import verify
    from torus_swarm.deploy.verify.check import VerifyResult
    from torus_swarm.scheduler.adversaries.base import Adversary
    from torus_swarm.scheduler.stage import Held, Stage

# Loaded on first use: a robot that imports `Move` should not pay for launchers and reports.
_MODULE_OF = {
    "Adversary": "scheduler.adversaries.base",
    "Held": "scheduler.stage",
    "Stage": "scheduler.stage",
    "RunResult": "deploy.run.result",
    "StressResult": "deploy.stress.summary",
    "Trace": "deploy.traces",
    "VerifyResult": "deploy.verify.check",
    "read_trace": "deploy.traces",
    "replay": "deploy.replay",
    "report": "deploy.report",
    "run": "deploy.run",
    "stress": "deploy.stress",
    "verify": "deploy.verify",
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
