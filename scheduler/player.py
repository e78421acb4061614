"""The adversary of `play`. It replays a record, and then does as the player says."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.faults import FAULTS
from torus_swarm.faults.base import Aim
from torus_swarm.faults.byzantine import Byzantine
from torus_swarm.files.events import Ended, Event, Failed, Lit, Looked, Moved, Stayed
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime.messages import Fail
from torus_swarm.scheduler.adversaries import ADVERSARIES, create_adversary
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.adversaries.by_hand import ByHand
from torus_swarm.scheduler.console import (
    PLAYER,
    RECORD,
    SECONDS_BETWEEN_POLLS,
    Command,
    Console,
    HandOver,
    Inject,
    Land,
    Serve,
    Status,
    Waiting,
)
from torus_swarm.scheduler.outbox import Outbox
from torus_swarm.scheduler.recorded_cycle import RobotEvent
from torus_swarm.scheduler.script import Script
from torus_swarm.scheduler.stage import Held, Stage
from torus_swarm.usercode.source import Source


class _Prefix(Script):
    """Replays the beginning of a game, and stops before a move or a round that now differs."""

    def __init__(self, record: TraceReader, outbox: Outbox, then: Callable[[str], None]) -> None:
        super().__init__(record, outbox)
        self._then = then
        self._answers_ahead: dict[int, RobotEvent | Failed] = {}
        """Each robot's first answer in the round that is about to end."""

    def _events(self) -> Iterator[Event]:
        for _, group in groupby(super()._events(), lambda event: isinstance(event, Looked)):
            events = list(group)
            answers = (e for e in reversed(events) if isinstance(e, Lit | Moved | Stayed | Failed))
            if self._record.world.in_rounds:
                self._answers_ahead = {answer.robot: answer for answer in answers}
            yield from events

    def _pass(self, event: RobotEvent | Failed, stage: Stage) -> Iterator[None]:
        """Compare all answers of a round before the first passes, since then the rest must too."""
        answers, self._answers_ahead = self._answers_ahead, {}
        for robot, answer in answers.items():
            if robot in stage.world.deciding and not stage.world.bodies[robot].lit:
                while not (message := stage.held.get(robot)):
                    yield
                self._choice(answer, message, stage)
        yield from super()._pass(event, stage)

    def conclude(self, end: Ended) -> None:
        """Where a replay would end without a verdict on the algorithm, the player goes on."""
        if end.verdict.blames_algorithm or end.verdict.meets_goal:
            super().conclude(end)
        self._then(end.reason if end.verdict is Verdict.DIVERGED else "")

    def difference(self, what: str, detail: str) -> str:
        return f"The replay stops here, and you go on. In the record {what}."


class PlayerAdversary(Adversary):
    """The adversary of a game, which passes every call on to the present *driver*.

    The first driver replays the record. After it comes the player, who may hand over to a named
    adversary and take control back.
    """

    max_hold = math.inf

    def __init__(
        self,
        console: Console,
        record: TraceReader,
        outbox: Outbox,
        own: str | Source,
        is_restarted: bool,
    ) -> None:
        """Begin with the replay of `record`. `own` is the user's adversary to hand over to."""
        self._console, self._outbox, self._own = console, outbox, own
        self._by_hand = ByHand(record.header.synchrony)
        self._name, self._remark = RECORD, ""
        self._driver: Adversary = _Prefix(record, outbox, self._record_is_over)
        self._orders_done = len(console.commands.read_new()) if is_restarted else 0
        self._orders: deque[Command] = deque()
        self._shown: Status | None = None
        self._is_polling = False
        if is_restarted:
            self._record_is_over("")

    def on_hold(self, message: Held, stage: Stage) -> None:
        driver = self._driver
        driver.on_hold(message, stage)
        if driver.max_hold < math.inf:
            # Its bound counts from the moment that it took over, and only while it drives.
            overdue = partial(self._release_overdue, message, driver, stage)
            stage.call_later(driver.max_hold, overdue)

    def on_change(self, stage: Stage) -> None:
        if not self._is_polling:
            self._is_polling = True
            self._poll(stage)
        self._driver.on_change(stage)

    def _record_is_over(self, remark: str) -> None:
        self._name, self._driver, self._remark = PLAYER, self._by_hand, remark

    def _poll(self, stage: Stage) -> None:
        """The status comes first, so that it never calls the swarm quiet just after an order."""
        if (status := self._status(stage)) != self._shown:
            self._console.show(status)
            self._shown = status
        self._orders += self._console.commands.read_new()
        # Orders wait for a quiet swarm, so that what they do never depends on a race.
        if self._orders and (status.is_quiet or self._name not in (PLAYER, RECORD)):
            self._obey(self._orders.popleft(), stage)
            self._orders_done += 1
        stage.call_later(SECONDS_BETWEEN_POLLS, partial(self._poll, stage))

    def _obey(self, order: Command, stage: Stage) -> None:
        if not isinstance(order, Inject):
            self._remark = ""
        match order:
            case Serve(robot, frame):
                self._by_hand.serve(robot, frame, stage)
            case Land(robot, choice):
                self._by_hand.land(robot, choice, stage)
            case Inject(name, robot, node, colour):
                # Under a claim, a byzantine robot's moves are the player's to choose.
                is_free = FAULTS[name] is Byzantine and stage.world.budget.has_room(Byzantine)
                kind = partial(Byzantine, moves=None) if is_free else FAULTS[name]
                victims = () if FAULTS[name].kills else (robot,)
                stage.inject(kind(robot=victims), Aim(node, colour))
            case HandOver(name):
                self._name, self._driver = name, self._driver_called(name)
                for message in list(stage.held.values()):
                    self.on_hold(message, stage)

    def _driver_called(self, name: str) -> Adversary:
        if name == PLAYER:
            return self._by_hand
        return create_adversary(name if name in ADVERSARIES else self._own)

    def _release_overdue(self, message: Held, driver: Adversary, stage: Stage) -> None:
        if driver is self._driver:
            stage.release(message, after=0)

    def _status(self, stage: Stage) -> Status:
        is_quiet = (
            self._name == PLAYER and self._outbox.is_empty and self._by_hand.awaits_orders(stage)
        )
        waiting = [_waiting(stage.held[robot]) for robot in sorted(stage.held)]
        remark = self._remark or self._by_hand.remark(stage)
        return Status(self._name, self._orders_done, is_quiet, waiting, remark)


def _waiting(message: Held) -> Waiting:
    failure = message.content.report if isinstance(message.content, Fail) else None
    return Waiting(message.robot, message.phase, message.options, failure)
