"""An algorithm that is a program in any language.

docs/guides/programs.md describes its lines of JSON.

`ProgramDecide` is called like any `decide`. Each process that calls it starts a child of its own,
so in a run every robot has one.
"""

import json
import os
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from torus_swarm.errors import UNDECODABLE, InputError, MachineError, shortage_behind
from torus_swarm.files.settings import field_name
from torus_swarm.files.tables.toml import claims_in
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.declare import algorithm
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.view import Action, AnyView, Move
from torus_swarm.usercode.program import Program, invocation_of
from torus_swarm.usercode.program_child import ProgramChild, ProgramFailure

SECONDS_TO_START = 20
_MOST_FAILURES_KEPT = 1000
_MOVE_OF_STEP = {move.value: move for move in Move}


class _Answer(msgspec.Struct, forbid_unknown_fields=True):
    step: tuple[int, int] | int
    colour: str | None = None
    rule: str | None = None


_decode_answer = msgspec.json.Decoder(_Answer | list[_Answer]).decode
_encode = msgspec.json.Encoder().encode


class ProgramDecide:
    """Answers a view by asking the program. Any misbehaviour raises ProgramFailure."""

    def __init__(self, program: Program, seconds_to_decide: float) -> None:
        self._invocation, self._seconds = invocation_of(program), seconds_to_decide
        self._child: ProgramChild | None = None
        self._parent = 0
        self.first_line = b""
        """Its declaration, from the first time that it was started."""
        self.bytes_in_use = 0
        self._failures: dict[bytes, ProgramFailure] = {}
        """By view. A failure ends the child, and a new one is too slow to start for each repeat."""

    def start(self) -> ProgramChild:
        """Return this process's child, and start one if there is none."""
        if self._child is None or self._parent != os.getpid():
            self._child, self._parent = ProgramChild(self._invocation), os.getpid()
            try:
                line = self._child.ask(b"", SECONDS_TO_START)
                if line != (self.first_line or line):
                    raise ProgramFailure("gave another first line than when it was started before")
            except BaseException:
                self.stop()
                raise
            self.first_line = line
            self.bytes_in_use = self.bytes_in_use or self._child.bytes_in_use()
        return self._child

    def stop(self) -> None:
        child, self._child = self._child, None
        if child and self._parent == os.getpid():
            child.close()

    def __call__(self, view: AnyView) -> list[Action]:
        question = _encode(_fields_of(view)) + b"\n"
        if failure := self._failures.get(question):
            raise ProgramFailure(failure.problem, failure.error_output)
        try:
            return _actions_in(self.start().ask(question, self._seconds), view)
        except OSError as error:
            # It has been started before, so the fault is the machine's.
            self.stop()
            raise MachineError(f"Cannot start the algorithm's program again: {error}.") from None
        except BaseException as error:
            self.stop()  # Its next line might be the answer to this view.
            if isinstance(error, ProgramFailure) and len(self._failures) < _MOST_FAILURES_KEPT:
                self._failures[question] = error
            raise


def load_program(program: Program, name: str, seconds_to_decide: float) -> Algorithm:
    """Start the program once, to read its declaration. Raise InputError if that fails."""
    decide = ProgramDecide(program, seconds_to_decide)
    try:
        decide.start()
    except (OSError, ValueError) as error:
        raise shortage_behind(error) or InputError(
            f"Cannot start {name}: {error}. Name a program that is installed, or give its path."
        ) from None
    except ProgramFailure as failure:
        raise InputError(
            f"{name} {failure.problem.removesuffix(',')} at its start. It must begin by writing one"
            f" line of JSON, such as {{}}, and flush that.\n{failure.error_output}".rstrip()
        ) from None
    finally:
        decide.stop()
    return algorithm(**_claims_in_line(decide.first_line, name))(decide)


def _claims_in_line(line: bytes, name: str) -> dict[str, Any]:
    """The first line has the keys of a rule table, so it is written as one and read as one."""
    try:
        keys = json.loads(line, object_hook=_without_nulls)
        if not isinstance(keys, dict):
            raise ValueError
        text = tomli_w.dumps(keys)
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            f"{name} began with {line[:80].decode(errors='replace')!r}, which is no JSON object."
            " Write {} first for the paper's model, and send all remarks to standard error."
        ) from None
    if "rules" in map(field_name, keys):
        raise InputError(f"{name} declares rules. Leave them out, and name each in its answer.")
    return claims_in(_FirstLine(name, text), keys)


class _FirstLine(TextFile):
    """A declaration as TOML. Its errors name the program, since its lines exist in no file."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(Path(), "declaration", text=text)
        self._name = name

    def error(self, problem: str, line: int | None = None, column: int | None = None) -> InputError:
        return InputError(f"In the first line of {self._name}: {problem}")


def _without_nulls(keys: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}


def _fields_of(view: AnyView) -> dict[str, object]:
    sensed = {
        "occupied": view.occupied.tolist(),
        "multiplicity": bool(view.multiplicity),
        "counts": None if view.counts is None else view.counts.tolist(),
        "colour": view.colour,
        "colours": None if view.colours is None else view.colours.tolist(),
        "sight": view.sight,
    }
    if isinstance(view, GraphView):
        return {"neighbours": view.neighbours, **sensed}
    return {
        **sensed,
        "walls": view.walls.tolist(),
        "obstacles": view.obstacles.tolist(),
        "orientation": str(view.orientation),
    }


def _actions_in(line: bytes, view: AnyView) -> list[Action]:
    try:
        decoded = _decode_answer(line)
        answers: list[_Answer] = decoded if isinstance(decoded, list) else [decoded]
        if not answers:
            raise ValueError("the list is empty")
    except UNDECODABLE as error:
        example = '{"step": 1}' if isinstance(view, GraphView) else '{"step": [0, 1]}'
        shown = repr(line[:80].decode(errors="replace").strip())
        raise ProgramFailure(
            f"returned {shown} instead of an answer such as {example} ({error})"
        ) from None
    return [Action(_move_for(each.step, view), each.colour, each.rule) for each in answers]


def _move_for(step: tuple[int, int] | int, view: AnyView) -> Move | int:
    if isinstance(view, GraphView) and isinstance(step, int):
        return step  # The caller checks it, as it does the answer of a Python function.
    if isinstance(step, int) or step not in _MOVE_OF_STEP:
        shown = step if isinstance(step, int) else list(step)
        raise ProgramFailure(f"returned the step {shown}, which is not one hop,")
    return _MOVE_OF_STEP[step]
