"""A function from Python is judged as it is in the caller's process."""

import functools
import importlib
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import cloudpickle
import pytest

import torus_swarm
from torus_swarm import InputError, Move
from torus_swarm.runtime.workers import Workers
from torus_swarm.usercode.loading import load_code
from torus_swarm.usercode.source import find_algorithm

KNOBS = """
import dataclasses, enum, functools, logging, threading
import numpy as np

FLAG, TABLE, ARRAY, NAMES = 1, {"key": [1]}, np.ones(3, int), {"a", "b", "c"}
LOCK, LOG, Kind = threading.Lock(), logging.getLogger(__name__), enum.Enum("Kind", "ONE TWO")

@dataclasses.dataclass
class Config:
    own: int = 1
    shared = 1

CONFIG = Config()

@functools.cache
def cached():
    return 1

def edited():
    return 1

def product():
    return FLAG * TABLE["key"][0] * ARRAY[0] * CONFIG.own * CONFIG.shared * cached() * edited()
"""


@pytest.fixture
def knobs(monkeypatch):
    Path("knobs.py").write_text(KNOBS)
    monkeypatch.syspath_prepend(Path.cwd())
    yield importlib.import_module("knobs")
    del sys.modules["knobs"]


def answer_elsewhere(function):
    source = find_algorithm(function)
    with closing(Workers()) as workers:
        return workers.call(eval, "load(source)()", {"load": load_code, "source": source})


@pytest.mark.parametrize(
    "change",
    [
        "knobs.FLAG = 2",
        "knobs.TABLE['key'][0] = 2",
        "knobs.ARRAY[0] = 2",
        "knobs.CONFIG.own = 2",
        "knobs.Config.shared = 2",
        "knobs.cached = lambda: 2",
    ],
)
def test_a_setting_that_the_caller_has_changed(knobs, change):
    exec(change, {"knobs": knobs, "__name__": __name__})
    assert answer_elsewhere(lambda: knobs.product()) == 2


def test_a_module_that_is_imported_inside_the_function(knobs):
    def late():
        import knobs

        return knobs.FLAG

    knobs.FLAG = 2
    assert answer_elsewhere(late) == 2


def test_a_helper_that_was_edited_and_not_reloaded(knobs):
    product = knobs.product
    Path("knobs.py").write_text(KNOBS.replace("return 1", "return 3"))
    assert answer_elsewhere(lambda: (product(), knobs.product())) == (1, 1)


def test_an_unchanged_module_is_only_imported(knobs):
    knobs.product()
    assert len(find_algorithm(lambda view: knobs.product()).text) < 1500


def test_a_change_that_cannot_travel_is_refused(knobs):
    knobs.FLAG = threading.Lock()
    with pytest.raises(InputError, match="A fresh import of knobs gives other values"):
        find_algorithm(lambda view: knobs.FLAG)


def test_cached_helpers_travel():
    @functools.lru_cache(8)
    def fibonacci(n):
        return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

    class Table:
        @functools.cached_property
        def size(self):
            return fibonacci(50)

    assert answer_elsewhere(lambda: Table().size) == 12586269025


def test_a_large_function_replays():
    table = bytes(600_000)
    result = torus_swarm.verify(algorithm=lambda view: table and Move.STAY, robots=3, workers=1)
    assert torus_swarm.replay(result).verdict == "stuck"


def test_threads_neither_clash_nor_undo_the_callers_registration(knobs):
    functions = [lambda n=n: n for n in range(300)]
    cloudpickle.register_pickle_by_value(knobs)
    try:
        with ThreadPoolExecutor(4) as threads:
            sources = threads.map(find_algorithm, [lambda view: functions, knobs.edited] * 8)
            assert len({source.target for source in sources}) == 2
        assert cloudpickle.list_registry_pickle_by_value() == {"knobs"}
    finally:
        cloudpickle.unregister_pickle_by_value(knobs)
