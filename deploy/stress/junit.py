"""A campaign as JUnit XML for CI systems: a suite for each algorithm, and a case for each run."""

import json
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from torus_swarm.deploy.run.result import RESULT_NAME
from torus_swarm.deploy.stress.summary import StressResult
from torus_swarm.errors import InputError, MachineError
from torus_swarm.files.folders import command_line, save
from torus_swarm.files.results import RESULTS_NAME, Row, read_results
from torus_swarm.model.kinds import parse_space


def check_junit_path(path: Path, folder: Path) -> None:
    """Refuse a file that could not be written at the end of the campaign in `folder`."""
    parent = next(each for each in path.parents if each.exists())
    if path.is_dir() or path == folder or not parent.is_dir():
        raise InputError(f"Cannot write --junit {path}. Name a file, in a folder that can exist.")
    if path.parent == folder and path.suffix.lower() in (".csv", ".toml", ".json"):
        raise InputError(f"--junit {path} could replace a file of the campaign. End it in .xml.")


def write_junit(path: Path, result: StressResult) -> None:
    rows = read_results(result.folder) if (result.folder / RESULTS_NAME).exists() else []
    suites = Element("testsuites", {"name": "torus-swarm stress", **_totals(rows)})
    for algorithm in result.algorithms:
        own = sorted((row for row in rows if row.algorithm == algorithm), key=lambda row: row.run)
        suite = SubElement(suites, "testsuite", {"name": _legal(algorithm), **_totals(own)})
        properties = SubElement(suite, "properties")
        for name, value in ("seed", result.seed), ("verdict", result.headline):
            SubElement(properties, "property", name=name, value=_legal(str(value)))
        suite.extend(_test_case(row, result) for row in own)
    indent(suites)
    try:
        save(path, tostring(suites, encoding="utf-8", xml_declaration=True) + b"\n")
    except MachineError as error:
        raise MachineError(f"{error} The campaign itself is in {result.folder}.") from None


def _outcome(row: Row) -> str | None:
    """JUnit's word for a run that did not pass. An `error` is one that proves nothing."""
    if row.blames_algorithm or row.audit != "passed":
        return "failure"
    return None if row.meets_goal else "error"


def _totals(rows: list[Row]) -> dict[str, str]:
    outcomes = [_outcome(row) for row in rows]
    return {
        "tests": str(len(rows)),
        "failures": str(outcomes.count("failure")),
        "errors": str(outcomes.count("error")),
        "time": f"{sum(row.seconds for row in rows):.3f}",
    }


def _test_case(row: Row, result: StressResult) -> Element:
    space = parse_space(row.torus).short_text
    name = f"run {row.run}: {row.robots} robots on {space}, {row.adversary}, {row.faults}"
    case = Element(
        "testcase", name=_legal(name), classname=_legal(row.algorithm), time=f"{row.seconds:.3f}"
    )
    if outcome := _outcome(row):
        folder = result.folder / row.folder
        lines = [
            _reason_in(folder) or row.cause,
            "",
            f"Replay it: {command_line('replay', folder)}",
        ]
        for example in result.shrunk:
            if (example.algorithm, example.cause) == (row.algorithm, row.cause):
                replay = command_line("replay", Path(example.counterexample))
                lines.append(f"Shrunk to {example.robots} robots, {example.moves} moves: {replay}")
        problem = SubElement(case, outcome, message=_legal(row.cause), type=row.verdict)
        problem.text = _legal("\n".join(lines))
    return case


def _reason_in(folder: Path) -> str:
    with suppress(OSError, ValueError, KeyError):
        return str(json.loads((folder / RESULT_NAME).read_bytes())["reason"])
    return ""


def _legal(text: str) -> str:
    """Replace unprintable characters, most of which XML has no way to write."""
    return "".join(char if char.isprintable() or char in "\n\t" else "?" for char in text)
