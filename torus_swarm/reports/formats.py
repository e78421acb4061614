"""Which report a path and a suffix ask for."""

from os import PathLike
from pathlib import Path
from typing import Literal

from torus_swarm.coordinator.trace import find_trace
from torus_swarm.errors import InputError
from torus_swarm.files.results import RESULTS_NAME
from torus_swarm.files.starts import space_of
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.numbers import takes_numpy
from torus_swarm.model.torus import TorusLike
from torus_swarm.reports.animation import animate
from torus_swarm.reports.campaign import campaign_page
from torus_swarm.reports.drawing import draw
from torus_swarm.reports.gif import to_gif
from torus_swarm.reports.output import REPORT_NAME, write_output
from torus_swarm.reports.picture import Picture, picture_of_start
from torus_swarm.reports.playback import picture_after
from torus_swarm.reports.run_page import run_page
from torus_swarm.reports.story import read_story
from torus_swarm.reports.svg import to_svg
from torus_swarm.reports.tikz import to_tikz
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import AlgorithmLike, find_algorithm

_FIGURES = {".svg": to_svg, ".tex": to_tikz}
_SUFFIXES = {
    "campaign": (".html",),
    "trace": (".html", ".gif", *_FIGURES),
    "start file": (*_FIGURES,),
}


@takes_numpy
def report(
    path: str | PathLike[str],
    *,
    out: str | Path | None = None,
    at: int | Literal["end"] | None = None,
    torus: TorusLike | None = None,
    algorithm: AlgorithmLike = None,
) -> Path:
    """Report on a run, a counterexample, a campaign or a start file, and return the file written.

    The suffix of `out` picks the format: .html (by default `report.html` beside the input), .gif,
    .svg or .tex. The last two draw the configuration after `at` moves, by default the start.
    For a start file, `torus` gives a missing size, and `algorithm` its colours, marks and orders.
    No code that a trace names is run.
    """
    path = Path(path)
    kind, source = _identify(path.expanduser())
    out = source.with_name(REPORT_NAME) if out is None else Path(out).expanduser()
    out = out / REPORT_NAME if out.is_dir() else out
    suffix = out.suffix.lower()
    if suffix not in _SUFFIXES[kind]:
        raise InputError(
            f"Cannot write {out.name!r} from the {kind} {path}. Give --out a name that ends in"
            f" {' or '.join(_SUFFIXES[kind])}."
        )
    if at is not None and (kind != "trace" or suffix not in _FIGURES):
        raise InputError(
            "--at picks one configuration of a run for a figure. Leave it out, or name a run and"
            " an --out that ends in .svg or .tex."
        )
    for flag, value in ("--torus", torus), ("--algorithm", algorithm):
        if value is not None and kind != "start file":
            raise InputError(f"{flag} is for start files, and {path} is a {kind}. Leave it out.")

    if kind == "campaign":
        content = campaign_page(source.parent, out).encode()
    elif suffix == ".html":
        content = run_page(read_story(source), out).encode()
    elif suffix == ".gif":
        content = to_gif(animate(read_story(source)))
    elif kind == "trace":
        content = _FIGURES[suffix](draw(picture_after(read_story(source), at or 0))).encode()
    else:
        content = _FIGURES[suffix](draw(_start_picture(source, torus, algorithm))).encode()
    write_output(out, content, source)
    return out


def _start_picture(path: Path, torus: TorusLike | None, algorithm: AlgorithmLike) -> Picture:
    """With the algorithm's marks and orders, if the start is one of its own."""
    with AlgorithmProxy(find_algorithm(algorithm)) as proxy:
        start = proxy.choose_start(space_of(torus, None), None, path, seed=0)
        is_lawful = not proxy.ask(Algorithm.refuses, start)
        return picture_of_start(start, proxy.explain(start) if is_lawful else None)


def _identify(path: Path) -> tuple[str, Path]:
    """The kind of input, as a key of `_SUFFIXES`, and the file to read."""
    try:
        source = path / RESULTS_NAME if (path / RESULTS_NAME).exists() else find_trace(path)
        with source.open("rb") as file:
            first_line = file.readline(200)
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename}: {error.strerror}. Name the folder of a run or a"
            " campaign, a counterexample or a start file."
        ) from None
    if source.name == RESULTS_NAME:
        return "campaign", source
    is_trace = source.suffix == ".jsonl" or b'"format"' in first_line
    return "trace" if is_trace else "start file", source
