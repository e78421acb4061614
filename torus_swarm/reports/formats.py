"""`report` and `draw_rules`: choose what to write from the kind of input and the suffix of
`out`.
"""

from os import PathLike
from pathlib import Path
from typing import Unpack

from torus_swarm.checker.reached import rules_of
from torus_swarm.checker.verifying.record import RECORD_NAME, read_record
from torus_swarm.coordinator.trace import find_trace
from torus_swarm.deploy.control import CONTROL_NAME
from torus_swarm.deploy.run.result import RESULT_NAME
from torus_swarm.errors import InputError
from torus_swarm.files.results import RESULTS_NAME
from torus_swarm.files.spaces import OneSpace, space_named
from torus_swarm.files.starts import CountsLike
from torus_swarm.model.algorithm import Algorithm, WrongSpace
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.space import Space
from torus_swarm.reports.animation import animate
from torus_swarm.reports.campaign import campaign_page
from torus_swarm.reports.drawing import draw
from torus_swarm.reports.exports import to_csv, to_trace_events
from torus_swarm.reports.gif import to_gif
from torus_swarm.reports.output import default_report_in, write_output
from torus_swarm.reports.picture import SwarmPicture, picture_of_start
from torus_swarm.reports.playback import picture_after
from torus_swarm.reports.rule_figure import rule_figure
from torus_swarm.reports.run_page import run_page
from torus_swarm.reports.shapes import Drawing
from torus_swarm.reports.sheet import Sheet
from torus_swarm.reports.story import read_story
from torus_swarm.reports.strip import centred, is_a_strip, strip
from torus_swarm.reports.svg import to_svg
from torus_swarm.reports.tikz import to_tikz
from torus_swarm.reports.verdicts import verdicts_as
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import AlgorithmLike, find_algorithm

_FIGURES = {".svg": to_svg, ".tex": to_tikz}
_EXPORTS = {".csv": to_csv, ".json": to_trace_events}
_RESERVED_NAMES = (
    RESULT_NAME,
    RESULTS_NAME,
    RECORD_NAME,
    CONTROL_NAME,
    "checkpoint.json",
    "join.json",
)
_SUFFIXES = {
    "campaign": (".html",),
    "check": (".html", ".csv", ".tex"),
    "trace": (".html", ".gif", *_FIGURES, *_EXPORTS),
    "start file": (*_FIGURES,),
}


@checks_arguments
def report(
    path: str | PathLike[str],
    *,
    out: str | Path | None = None,
    at: int | str | range | None = None,
    crop: bool = False,
    algorithm: AlgorithmLike = None,
    **space: Unpack[OneSpace],
) -> Path:
    """Write a page, a figure or a table about a run, a campaign, a check or a start file.

    The suffix of `out` picks the format. A run or a counterexample gives a page (.html), an
    animation (.gif), a figure (.svg or .tex), its events (.csv) or a trace for Perfetto (.json). A
    check gives a table (.html, .csv or .tex). No code that a trace names is run.

    Args:
        path: The folder or file to report on, or the result that names it.
        out: The file to write. The default is `report.html` beside the input.
        at: For a figure of a run, the number of moves after which to draw it, or a strip of steps
            such as `"0-3"` or `"all"`. The default is the start.
        crop: For a figure of a run, draw only the part of the space that the robots use.
        algorithm: For a start file, the algorithm whose colours, marks and orders are drawn.
        **space: For a start file that names no space, one of `torus`, `ring`, `grid`, `line` and
            `graph`.

    Returns:
        The file that was written.

    Raises:
        InputError: The input cannot be read, or it cannot be written in that format.
    """
    path = Path(path)
    kind, source = _identify(path.expanduser(), str(out).lower().endswith(".csv"))
    out = source.parent if out is None else Path(out).expanduser()
    out = default_report_in(out) if out.is_dir() else out
    suffix = out.suffix.lower()
    if suffix not in _SUFFIXES[kind]:
        raise InputError(
            f"Cannot write {out.name!r} from the {kind} {path}. Give --out a name that ends in"
            f" {' or '.join(_SUFFIXES[kind])}."
        )
    if (at is not None or crop) and (kind != "trace" or suffix not in _FIGURES):
        raise InputError(
            f"{'--crop' if at is None else '--at'} picks what a figure shows of a run. Leave it"
            " out, or name a run and an --out that ends in .svg or .tex."
        )
    for flag, value in {**space, "algorithm": algorithm}.items():
        if value is not None and kind != "start file":
            raise InputError(f"--{flag} is for start files, and {path} is a {kind}. Leave it out.")

    if kind == "campaign":
        content = campaign_page(source.parent, out).encode()
    elif kind == "check":
        content = verdicts_as(out, read_record(source), source.parent)
    elif kind == "trace":
        content = _report_on_a_trace(source, out, at, crop)
    else:
        content = _FIGURES[suffix](
            draw(_start_picture(source, space_named(space), algorithm))
        ).encode()
    write_output(out, content, source)
    return out


@checks_arguments
def draw_rules(
    algorithm: AlgorithmLike = None,
    *,
    out: str | Path = "rules.svg",
    robots: CountsLike | None = None,
    **space: Unpack[OneSpace],
) -> Path:
    """Draw an algorithm's rules as a figure: each view on which a robot acts, and what it does.

    A rule table is drawn as it is written. For a function with limited sight, a check is run to
    collect the views on which it acts.

    Args:
        algorithm: A bundled name, a rule table, `FILE.py:NAME` or a function.
        out: The file to write. Its name ends in .svg or .tex.
        robots: For a function, the numbers of robots in the check that collects its views.
        **space: For a function, the space of that check. It is one of `torus`, `ring`, `grid`,
            `line` and `graph`.

    Returns:
        The file that was written.

    Raises:
        InputError: The algorithm cannot be loaded, or its rules cannot be drawn.
    """
    out, source = Path(out).expanduser(), find_algorithm(algorithm)
    if (write := _FIGURES.get(out.suffix.lower())) is None:
        raise InputError(f"Cannot write {out.name!r}. Give --out a name ending in .svg or .tex.")
    rules, senses = rules_of(source, space_named(space), robots)
    with AlgorithmProxy(source) as proxy:
        figure = rule_figure(rules, senses, proxy.ask(_is_ordered))
    write_output(out, write(figure).encode(), None)
    return out


def _is_ordered(algorithm: Algorithm) -> bool:
    return bool(algorithm.table and algorithm.table.ordered)


def _report_on_a_trace(trace: Path, out: Path, at: int | str | range | None, crop: bool) -> bytes:
    suffix = out.suffix.lower()
    if suffix in _EXPORTS:
        return _export(trace, out)
    if suffix == ".html":
        return run_page(read_story(trace), out).encode()
    if suffix == ".gif":
        return to_gif(animate(read_story(trace)))
    return _FIGURES[suffix](_figure_of_a_run(trace, at, crop)).encode()


def _export(trace: Path, out: Path) -> bytes:
    """Return a trace as CSV or for Perfetto, unless `out` would replace one of a run's own
    files.
    """
    target = out.resolve()
    if target.name in _RESERVED_NAMES and target.parent in trace.resolve().parents:
        raise InputError(f"torus-swarm keeps its own {target.name} there. Give --out another name.")
    return _EXPORTS[out.suffix.lower()](trace)


def _figure_of_a_run(trace: Path, at: int | str | range | None, crop: bool) -> Drawing | Sheet:
    story = read_story(trace)
    if isinstance(at, range) or is_a_strip(at):
        return strip(story, at, crop)
    picture = picture_after(story, at or 0)
    return draw(centred([picture], story.world.space, crop)[0] if crop else picture)


def _start_picture(path: Path, space: Space | None, algorithm: AlgorithmLike) -> SwarmPicture:
    """Return the picture of a start file, with the algorithm's marks and orders if it takes it."""
    with AlgorithmProxy(find_algorithm(algorithm)) as proxy:
        start = proxy.choose_start(space, None, path, seed=0)
        try:
            is_lawful = not proxy.ask(Algorithm.refuses, start)
        except WrongSpace:
            if algorithm is not None:
                raise
            is_lawful = False  # The default algorithm knows no graphs.
        return picture_of_start(start, proxy.explain(start) if is_lawful else None)


def _identify(path: Path, wants_a_table: bool) -> tuple[str, Path]:
    """The kind of input, as a key of `_SUFFIXES`, and the file to read."""
    try:
        source = path / RESULTS_NAME if (path / RESULTS_NAME).exists() else find_trace(path)
        if (path / RECORD_NAME).exists() and (wants_a_table or not source.exists()):
            source = path / RECORD_NAME
        with source.open("rb") as file:
            first_line = file.readline(200)
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename}: {error.strerror}. Name the folder of a run, a"
            " campaign or a check, a counterexample or a start file."
        ) from None
    if source.name == RESULTS_NAME:
        return "campaign", source
    if source.name == RECORD_NAME:
        return "check", source
    is_trace = source.suffix == ".jsonl" or b'"format"' in first_line
    return "trace" if is_trace else "start file", source
