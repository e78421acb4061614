"""`play`: a real swarm whose scheduler takes a person's orders.

Processes cannot go back in time. So to undo or to branch, the game starts new processes, which
replay the events that are kept and then wait for the player. One such set of processes is a
*session*, and the point from which it goes on is a *position*.

Begin with `Game`, below. The page and its server are in reports/play.

    session.py  Positions and sessions.
    enabled.py  Finds the robots that would act if they looked now.
    search.py   Asks the checker whether the player can still make the algorithm fail.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Self

from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.play.enabled import EnabledRobots
from torus_swarm.deploy.play.search import WinSearch
from torus_swarm.deploy.play.session import GamePosition, Session
from torus_swarm.deploy.run.plan import plan_with
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.errors import InputError
from torus_swarm.files.folders import choose_folder
from torus_swarm.model.algorithm import Declaration
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.console import PLAYER, Command, HandOver
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import AlgorithmLike, Source, find_algorithm

_SLOW_MOTION = "uniform:100ms-400ms,snapshot=0"
"""An adversary that takes over must be slow enough to watch, and to stop."""
_MODEL = "senses", "goal", "collisions", "tolerates", "synchrony", "orientation"
"""A game cannot go on under code that declares any of these differently."""


class Game:
    """A game in progress: the algorithm, the present session, and the history for undo.

    Use it in a `with` block, and begin with `go_to`.
    """

    session: Session
    """The present session. There is none before the first `go_to`."""

    def __init__(self, algorithm: AlgorithmLike, adversary: str | None = None) -> None:
        """Load the algorithm. The player can hand over to `adversary`, or to a bundled one."""
        self.adversary = adversary
        self.proxy = AlgorithmProxy(find_algorithm(algorithm))
        self.enabled = EnabledRobots(self.proxy.source)
        self.sessions = 0
        self.history: list[tuple[GamePosition, Source]] = []
        self.search: WinSearch | None = None
        self.answer = ""
        """What the last search found, until the game changes."""
        self._algorithm = algorithm
        self._before_reload: GamePosition | None = None
        self._scratch = TemporaryDirectory(prefix="torus-swarm-play-")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._scratch, self.proxy:
            self.end_search()
            self.enabled.close()
            if self.sessions:
                self.session.stop()

    def new_folder(self) -> Path:
        """Return an empty folder that is removed when the game ends."""
        return Path(mkdtemp(dir=self._scratch.name))

    def now(self) -> GamePosition:
        """Return the present position, with the faults that have yet to strike."""
        session = self.session
        return GamePosition.at_end_of(session.trace)._replace(
            synchrony=session.position.synchrony,
            faults=session.waiting_faults(),
            tolerate=session.position.tolerate,
            warning=session.position.warning,
        )

    def give(self, order: Command) -> None:
        """Pass an order to the scheduler. Any order but taking back control can be undone."""
        self.answer = ""
        if order != HandOver(PLAYER):
            self.history.append((self.now(), self.proxy.source))
        elif self.session.plan.remark:
            # The verdict must not credit an adversary with what the player goes on to do.
            self._launch(self.now())
        self.session.give(order)

    def start_with(self, name: str, kind: type[Adversary]) -> None:
        """Let an adversary play from the start, judged in its own synchrony as in a run."""
        now = self.now()
        start = now._replace(synchrony=kind.synchrony, trace=None, events=0)
        self.go_to(start, kind.remark_on(now.start))
        self.session.give(HandOver(name))

    def save(self) -> Path:
        """Save the game so far as a run in a new folder, and return that folder."""
        folder = choose_folder(None, "game")
        self.session.save(folder)
        return folder

    def begin_search(self, events: int) -> None:
        """Start the search for a failing schedule from the position after so many events."""
        trace = read_trace(self.session.trace)
        synchrony = self.session.plan.synchrony
        self.search = WinSearch(self.proxy.source, trace, events, synchrony, self.new_folder())
        self.answer = ""

    def end_search(self) -> None:
        if self.search:
            self.search.close()
        self.search = None

    def go_to(self, position: GamePosition, remark: str = "") -> None:
        """Start a session at a position. Undo leads back to the present one."""
        before = [(self.now(), self.proxy.source)] if self.sessions else []
        self._launch(position, remark)
        self.history += before
        self._before_reload = None

    def undo(self) -> None:
        """Return to the position and the algorithm from before the last change."""
        if not self.history:
            raise InputError("There is nothing to undo. Step back and branch instead.")
        position, source = self.history[-1]
        if source == self.proxy.source:
            self._launch(position)
        else:
            with self._switching_to(source):
                self._launch(position)
        self.history.pop()

    def reload(self) -> bool:
        """Read the algorithm again, and replay the game as far as the new code agrees with it.

        If it declares another model, begin again from the start and return False. What a faulty
        version could not replay is offered to the next one again.
        """
        now, old = self.now(), self.proxy
        record = now._replace(events=now.events - bool(self.session.world().end))
        if self._before_reload and self._before_reload.goes_on_from(record):
            record = self._before_reload
        was = old.declaration
        with self._switching_to(find_algorithm(self._algorithm)):
            new = self.proxy.declaration
            model_of = attrgetter(*_MODEL)
            is_alike = model_of(new) == model_of(was)
            self._launch(record if is_alike else _begun_under(new, was, now))
        self.history.append((now, old.source))
        self._before_reload = record if is_alike else None
        return is_alike

    @contextmanager
    def _switching_to(self, source: Source) -> Iterator[None]:
        """Use another algorithm from this block on. If the block raises, keep the old one."""
        old, self.proxy = self.proxy, AlgorithmProxy(source)
        try:
            yield
        except BaseException:
            self.proxy.close()
            self.proxy = old
            raise
        old.close()
        self.enabled.close()
        self.enabled = EnabledRobots(source)

    def _launch(self, position: GamePosition, remark: str = "") -> None:
        """Plan and start a session at a position, and only then stop the earlier one."""
        flags = {
            "start": position.start,
            "orientation": str(position.start.space.orientation),
            "seed": position.seed,
            "force": True,
            "tolerate": position.tolerate or None,
            "adversary": self.adversary,
        }
        plan = plan_with(self.proxy, *combine(None, flags))
        outside = plan.outside_theorem or plan.declaration.refuses_model(
            position.synchrony, plan.start.space
        )
        plan = replace(
            plan,
            delay=_SLOW_MOTION,
            timeout=math.inf,
            synchrony=position.synchrony,
            outside_theorem=outside,
            remark=remark,
        )
        earlier = self.session if self.sessions else None
        self.session = Session(plan, position, self.new_folder())
        self.sessions += 1
        self.answer = ""
        if earlier:
            earlier.stop()


def _begun_under(new: Declaration, old: Declaration, position: GamePosition) -> GamePosition:
    """Return to the start. What the code now declares differently replaces the game's setting."""
    start = position.start if new.senses == old.senses else replace(position.start, colours="")
    if new.orientation != old.orientation:
        start = start.oriented(new.orientation)
    position = position.begun_anew(start)
    if new.synchrony != old.synchrony:
        position = position._replace(synchrony=new.synchrony)
    return position if new.tolerates == old.tolerates else position._replace(tolerate=())
