"""Anonymous, memoryless robots gather on a torus, as real processes under real asynchrony.

This module holds the public names, which docs/reference/python.md lists. All submodules are
internal. Each layer imports only from those that stand below it here:

- `cli`: the commands.
- `reports`: pages, figures, and the servers of the game and the live page.
- `deploy`: starting and watching processes, for one run or a campaign.
- `checker`: the search over all schedules, which needs no processes.
- `scheduler`: the adversary's process, through which every message passes.
- `usercode`: loading and calling users' algorithms.
- `coordinator` and `robot`: the world's process, and a robot's.
- `runtime`: messages, sockets and child processes.
- `faults`: one module for each fault.
- `files`: what users write, and the stored formats.
- `model`: spaces, views, goals and starts.

Begin with `model`, and then follow one look and one move in docs/development/architecture.md.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.declare import algorithm, from_orders, in_every_direction
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.lawful import Starts
from torus_swarm.model.orders import Marks, Order
from torus_swarm.model.rigidity import is_rigid, symmetries, view_key
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.model.view import Action, Move, View

if TYPE_CHECKING:
    from torus_swarm.checker.inspection import Inspection, inspect
    from torus_swarm.checker.synthesis.synthesize import SynthesisResult, synthesize
    from torus_swarm.checker.verifying.repeat import repeat
    from torus_swarm.checker.verifying.result import VerifyResult
    from torus_swarm.checker.verifying.verify import verify
    from torus_swarm.coordinator.traces import Trace, read_trace
    from torus_swarm.deploy.replay import replay
    from torus_swarm.deploy.run import launch, run
    from torus_swarm.deploy.run.result import RunResult
    from torus_swarm.deploy.run.swarm import Swarm
    from torus_swarm.deploy.shrink import ShrinkResult, shrink
    from torus_swarm.deploy.stress import stress
    from torus_swarm.deploy.stress.summary import StressResult
    from torus_swarm.reports import draw_rules, report
    from torus_swarm.robot.algorithms import ALGORITHMS
    from torus_swarm.scheduler.adversaries.base import Adversary
    from torus_swarm.scheduler.stage import Held, Stage

    def decide(view: View) -> Move:
        """The paper's protocol."""


__version__ = "0.1.0"

# In a clone made without symbolic links, robot/ and three other packages lie only beside this one.
if not Path(__file__).with_name("robot").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

# Loaded on first use: a robot that imports `Move` should not pay for launchers and reports.
_MODULE_OF = {
    "ALGORITHMS": "robot.algorithms",
    "Adversary": "scheduler.adversaries.base",
    "Held": "scheduler.stage",
    "Inspection": "checker.inspection",
    "ShrinkResult": "deploy.shrink",
    "Stage": "scheduler.stage",
    "RunResult": "deploy.run.result",
    "StressResult": "deploy.stress.summary",
    "Swarm": "deploy.run.swarm",
    "SynthesisResult": "checker.synthesis.synthesize",
    "Trace": "coordinator.traces",
    "VerifyResult": "checker.verifying.result",
    "decide": "robot.algorithms",
    "draw_rules": "reports",
    "inspect": "checker.inspection",
    "launch": "deploy.run",
    "read_trace": "coordinator.traces",
    "repeat": "checker.verifying.repeat",
    "replay": "deploy.replay",
    "report": "reports",
    "run": "deploy.run",
    "shrink": "deploy.shrink",
    "stress": "deploy.stress",
    "synthesize": "checker.synthesis.synthesize",
    "verify": "checker.verifying.verify",
}

__all__ = [
    "ALGORITHMS",
    "Action",
    "Adversary",
    "Configuration",
    "GraphView",
    "Held",
    "InputError",
    "Inspection",
    "Marks",
    "Move",
    "Order",
    "RunResult",
    "ShrinkResult",
    "Stage",
    "Start",
    "Starts",
    "StressResult",
    "Swarm",
    "SwarmError",
    "SynthesisResult",
    "Torus",
    "Trace",
    "VerifyResult",
    "View",
    "algorithm",
    "decide",
    "draw_rules",
    "from_orders",
    "in_every_direction",
    "inspect",
    "is_rigid",
    "launch",
    "read_trace",
    "repeat",
    "replay",
    "report",
    "run",
    "shrink",
    "stress",
    "symmetries",
    "synthesize",
    "verify",
    "view_key",
]

if not TYPE_CHECKING:

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        found = getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
        globals()[name] = found
        return found
