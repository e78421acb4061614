import base64
import importlib
import pickletools
import re
import shutil
import sys
from pathlib import Path

import cloudpickle
import numpy as np
import pytest
from msgspec.structs import replace

import torus_swarm
from torus_swarm import InputError, Move, Starts, View
from torus_swarm.model.declare import declaration_of
from torus_swarm.usercode.loading import load_code
from torus_swarm.usercode.source import find_algorithm
from torus_swarm.usercode.unpickling import PYTHON, unpickled

START = [(0, 0), (0, 1), (1, 3)]


def test_a_function_that_the_first_release_saved():
    """It wraps the protocol, and uses each public helper, a View, a Move and a symmetry."""
    shutil.copy(Path(__file__).with_name("released") / "pickled.txt", "saved-algorithm.py")
    if sys.version_info[:2] == (3, 11):
        assert torus_swarm.verify(algorithm="saved-algorithm.py", start=START).verdict == "holds"
    else:
        with pytest.raises(InputError, match="another version of Python"):
            torus_swarm.verify(algorithm="saved-algorithm.py", start=START)


def test_a_pickle_names_only_public_paths():
    protocol, helper = torus_swarm.decide, torus_swarm.is_rigid

    @torus_swarm.algorithm(ring=7, synchrony="ssync", starts=Starts(robots=3))
    @torus_swarm.in_every_direction
    def decide(view: View):
        return Move.LEFT if helper and protocol and view.occupied[0, -1] else None

    source = find_algorithm(decide)
    payload = base64.b64decode(re.search("'(.*)'", source.text)[1])
    texts = {text for _, text, _ in pickletools.genops(payload) if isinstance(text, str)}
    assert {text for text in texts if text.startswith("torus_swarm")} == {"torus_swarm"}
    again, view = load_code(source), View(np.array([[1, 1, 0, 0, 0]], bool), False)
    assert (again.declaration, again.starts, again(view)) == (
        decide.declaration,
        decide.starts,
        decide(view),
    )


@pytest.mark.parametrize("name", torus_swarm.ALGORITHMS)
def test_a_declaration_is_complete(name):
    made = torus_swarm.ALGORITHMS[name]
    decorator, claims, written = declaration_of(made)
    again = decorator(**claims)(written)
    assert (again.declaration, again.starts, again.invariant) == (
        made.declaration,
        made.starts,
        made.invariant,
    )


@pytest.mark.parametrize("call", [torus_swarm.run, torus_swarm.verify, torus_swarm.stress])
def test_a_function_from_another_python_is_refused(call):
    source = find_algorithm(lambda view: Move.STAY)
    foreign = replace(source, text=source.text.replace(f"Python {PYTHON}", "Python 3.99"))
    with pytest.raises(InputError, match=f"under Python 3.99, and this is Python {PYTHON}"):
        call(algorithm=foreign)
    assert not Path("runs").exists()


def test_foreign_bytecode_is_refused_where_no_version_was_recorded():
    def function():
        return len

    code = function.__code__.co_code
    # As from a Python that leaves more room after an instruction.
    payload = cloudpickle.dumps(function).replace(code, code[:2] + bytes(len(code) - 2))
    with pytest.raises(InputError, match="another version of Python"):
        unpickled(base64.b64encode(payload).decode(), python=None)


@pytest.mark.parametrize(
    ("package", "then", "now"),
    [
        ("paper", "Kind", "PaperClass"),
        ("paper", "Rule", "PaperRule"),
        ("universal", "Rule", "UniversalRule"),
    ],
)
def test_a_class_that_was_pickled_under_an_earlier_name(package, then, now):
    module = f"torus_swarm.robot.algorithms.{package}.names"
    payload = base64.b64encode(f"c{module}\n{then}\n.".encode()).decode()
    assert unpickled(payload, PYTHON) is getattr(importlib.import_module(module), now)
