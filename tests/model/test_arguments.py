"""Public arguments are checked against their annotations."""

import inspect
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import torus_swarm
from torus_swarm import InputError, Move, Start, Starts, Torus, algorithm, stress, verify
from torus_swarm.files.units import Seconds
from torus_swarm.model.arguments import checks_arguments

FUNCTIONS = [
    name
    for name in torus_swarm.__all__
    if inspect.isfunction(getattr(torus_swarm, name)) and name != "decide"
]


@checks_arguments
def echo(
    path: str | Path = "",
    *,
    flag: bool = False,
    count: int | None = None,
    limit: Seconds | None = None,
    names: list[str] | None = None,
    sides: tuple[int, int] | None = None,
):
    return locals()


@pytest.mark.parametrize(
    ("name", "given", "read"),
    [
        *[("flag", given, False) for given in (0, None, "false", np.False_)],
        *[("count", given, 8) for given in (8, 8.0, "8", np.uint8(8))],
        *[("limit", given, 0.5) for given in (0.5, "500ms", "0.5", Fraction(1, 2))],
        *[("names", given, ["a"]) for given in (("a",), {"a"}, [Path("a")], np.array(["a"]))],
        *[("sides", given, (5, 6)) for given in ([5, 6], np.array([5, 6]))],
        ("path", Path("a"), Path("a")),
    ],
)
def test_what_can_mean_one_thing_is_converted(name, given, read):
    found = echo(**{name: given})[name]
    assert (found, type(found)) == (read, type(read))


def test_an_iterator_keeps_its_items():
    assert echo(names=(letter for letter in "ab"))["names"] == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "given"),
    [
        *[("flag", given) for given in ("no", "", 2, [])],
        *[("count", given) for given in (True, 2.5, math.nan, math.inf, "many", [3])],
        *[("limit", given) for given in (math.nan, np.float32("nan"), "nan", "soon", True)],
        *[("names", given) for given in ("ab", b"ab", [1], 3)],
        *[("sides", given) for given in ("56", (5,), (5, 6, 7), (5, None))],
        *[("path", given) for given in (None, 3, b"a")],
    ],
)
def test_all_else_is_refused_by_name(name, given):
    with pytest.raises(InputError, match=f"^{name}"):
        echo(**{name: given})


def test_a_wrong_call_is_also_a_type_error():
    with pytest.raises(InputError, match="Did you mean 'count'") as caught:
        echo(cont=3)
    assert isinstance(caught.value, TypeError)
    with pytest.raises(InputError, match="too many positional"):
        algorithm(lambda view: Move.STAY)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_of_every_public_function_is_checked(name):
    function = getattr(torus_swarm, name)
    parameters = inspect.signature(function).parameters.values()
    required = {each.name: object() for each in parameters if each.default is each.empty}
    required |= dict.fromkeys(required.keys() & {"path", "problem"}, "a-file")
    required = {key: required[key] for key in required.keys() - {"claims", "flags"}}
    for each in parameters:
        # A start has a reader of its own, which says more.
        if each.kind is not each.VAR_KEYWORD and each.name != "start":
            with pytest.raises(InputError, match=f"^{each.name}=.* is the wrong kind of value"):
                function(
                    **{each.name: object()} | {k: v for k, v in required.items() if k != each.name}
                )
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    "call",
    [
        lambda: algorithm(collisions="no"),
        lambda: algorithm(rules="join"),
        lambda: Starts(towers="no"),
        lambda: Starts(unless="symmetric"),
        lambda: Torus(5.5, 6),
        lambda: Torus(5, 6, "north"),
        lambda: Start("5x6", ((0, 0),)),
        lambda: Start(Torus(5, 6), ((0, 0, 0),)),
        lambda: torus_swarm.is_rigid([[True]]),
        lambda: torus_swarm.run(lease=math.nan),
        lambda: stress(shrink=math.nan),
    ],
)
def test_declarations_and_classes_are_checked(call):
    with pytest.raises(InputError, match="wrong kind of value"):
        call()


def test_colours_may_be_a_list_of_letters():
    assert Start(Torus(5, 6), [[0, 0], [0, 1]], ["A", "B"]).colours == "AB"
    assert Starts(colours=("A", "B")) == Starts(colours="AB")


def test_keywords_take_durations():
    assert verify(algorithm="ring-patrol", timeout="2m", workers=1).verdict == "holds"
    result = torus_swarm.run(robots=3, timeout="2m")
    assert "timeout = 120" in (result.run_dir / "scenario.toml").read_text()


def test_stress_takes_the_names_of_its_flags():
    result = stress(
        runs=1,
        torus=(5, 7),
        robots=3,
        family="uniform",
        adversary="eager",
        faults="none",
        scouts=False,
    )
    assert "5x7,3,uniform,eager" in result.results.read_text()
    with pytest.raises(InputError, match="torus and tori are the same"):
        stress(torus="5x6", tori="5x7")
