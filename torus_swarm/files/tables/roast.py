"""RoASt's `.web-algo` files: options, a start within its walls, and rules."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.tables.pictures import blaming, window
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.declare import algorithm
from torus_swarm.model.lawful import DefaultStarts
from torus_swarm.model.senses import MAX_SIGHT
from torus_swarm.model.tables.cells import ANYTHING, EMPTY, OBSTACLE, ROBOTS, WALL, Cell, Content
from torus_swarm.model.tables.rule import Rule
from torus_swarm.model.tables.table import Table
from torus_swarm.model.torus import Torus, parse_grid
from torus_swarm.model.view import Move

_SECTIONS = "OPTIONS", "INITIAL CONFIGURATIONS", "RULES"
_OPTIONS = "version", "walls", "chirality", "visibilityRange", "colors", "dimension"
_TERRAIN = {".": EMPTY, "W": WALL, "O": OBSTACLE}
_STEPS = {
    "front": Move.UP,
    "back": Move.DOWN,
    "left": Move.LEFT,
    "right": Move.RIGHT,
    "idle": Move.STAY,
}


class _Options(NamedTuple):
    has_chirality: bool
    sight: int
    colours: str


def algorithm_in_web_algo(file: TextFile) -> Algorithm:
    """Read a `.web-algo` file as an algorithm.

    Such a file names no synchrony and no goal. It gets the usual ones of its field: FSYNC, and a
    patrol of the grid without collisions.
    """
    settings, configurations, rules = _sections(file)
    options = _read_options(file, settings)
    grid, pictures = _read_starts(file, configurations, options.colours)
    table = Table(tuple(_read_rules(file, rules, options)), has_thin_walls=True)
    return algorithm(
        grid=grid,
        orientation="chirality" if options.has_chirality else "none",
        synchrony="fsync",
        sight=options.sight,
        multiplicity="none",
        colours=options.colours,
        goal="patrol",
        collisions=False,
        starts=DefaultStarts(pictures=pictures),
        rules=table.names,
    )(table)


def _sections(file: TextFile) -> list[list[Line]]:
    """Return the lines of each of the three sections, in the order of `_SECTIONS`."""
    found: dict[str, list[Line]] = {}
    lines: list[Line] = []
    for line in file.lines_from(1):
        if heading := re.fullmatch(r"\s*\*{2,}([^*]+)\*{2,}\s*", line.text):
            name = heading[1].strip().upper()
            if name not in _SECTIONS or name in found:
                problem = f"{name} is no further section. Keep one each of {', '.join(_SECTIONS)}."
                raise file.error(problem, line.number)
            found[name] = lines = []
        elif found:
            lines.append(line)
        elif _code(line):
            raise file.error(
                "this is in no section. Begin with ****** OPTIONS ******.", line.number
            )
    for name in _SECTIONS:
        if name not in found:
            raise file.error(f"a section is missing. Add a line ****** {name} ******.")
    return [found[name] for name in _SECTIONS]


def _code(line: Line) -> str:
    """Return a line's text without its comment."""
    return line.text.partition("#")[0].strip()


def _read_options(file: TextFile, lines: Sequence[Line]) -> _Options:
    """Read the section OPTIONS, which is in a small subset of YAML.

    `walls` is ignored, since it repeats the size of the start's picture.
    """
    values: dict[str, Line] = {}
    key = ""
    for line in filter(_code, lines):
        if key in ("walls", "colors") and line.text[0] in " \t-":
            values[key] = values[key]._replace(text=f"{values[key].text},{_code(line)}")
            continue
        key, _, value = map(str.strip, _code(line).partition(":"))
        with blaming(file, line.number):
            if key not in _OPTIONS:
                raise unknown_name("option", key, _OPTIONS)
            if key in values:
                raise InputError(f"{key} is set twice. Keep one.")
        values[key] = Line(line.number, value)

    def option(key: str, pattern: str, remedy: str, default: str | None = None) -> str:
        if key not in values:
            if default is None:
                raise file.error(f"the option {key} is missing. {remedy}")
            return default
        if not re.fullmatch(pattern, values[key].text):
            shown = values[key].text.lstrip(",")
            raise file.error(f"{key} cannot be {shown!r}. {remedy}", values[key].number)
        return values[key].text

    option("version", "1", "Only version 1 is understood.", default="1")
    option("dimension", "2", "Only grids of dimension 2 can be run.", default="2")
    chirality = option("chirality", "(?i)true|false", "Write chirality: true, or false.")
    sight = option("visibilityRange", r"[1-9]\d?|100", f"Give it 1 to {MAX_SIGHT} hops.")
    colours = option(
        "colors",
        r"""\{?([\s,]*["']?[A-Z]["']?: *[\w"']+(?![\w"']))+[\s,]*\}?""",
        "Give each colour a capital letter and a number, as in F: 255.",
    )
    letters = dict.fromkeys(re.findall(r"""([A-Z])["']?:""", colours))
    lights = "".join(letter for letter in letters if letter not in _TERRAIN)
    return _Options(chirality.lower() == "true", int(sight), lights)


def _paragraphs(lines: Sequence[Line]) -> Iterator[tuple[str, list[Line]]]:
    """Runs of lines without their comments, each with the last comment before it."""
    comment, run = "", list[Line]()
    for line in [*lines, Line(0, "")]:
        if _code(line):
            run.append(Line(line.number, _code(line)))
            continue
        if run:
            yield comment, run
            comment, run = "", []
        comment = line.text.partition("#")[2].strip() or comment


def _read_starts(file: TextFile, lines: Sequence[Line], colours: str) -> tuple[Torus, list[str]]:
    """Return the grid that all initial configurations share, and the picture of each."""
    grids, pictures = [], []
    for _, rows in _paragraphs(lines):
        inside = "/".join(_within_the_walls(file, rows, colours))
        with blaming(file, rows[0].number):
            grids.append(parse_grid(re.sub("[A-Z]", ".", inside.replace("O", "@"))))
            if grids[-1] != grids[0]:
                raise InputError("this start has another grid than the first. Give it its own file")
            if not set(inside) & set(colours):
                raise InputError("the start has no robot. Draw one with the letter of its colour")
        pictures.append(inside.replace("O", "."))
    if not grids:
        raise file.error("it has no initial configuration. Draw one within a frame of W.")
    return grids[0], pictures


def _within_the_walls(file: TextFile, rows: Sequence[Line], colours: str) -> list[str]:
    """Check a start's frame of W, and return the rows inside it."""
    framed = [row for row in rows if "W" in row.text]
    if len(framed) < 4:
        problem = "the start needs a frame of W around two rows or more. Draw one."
        raise file.error(problem, rows[0].number)
    first, last = framed[0], framed[-1]
    left, right = first.text.index("W"), first.text.rindex("W")
    for row in rows:
        if len(row.text) != len(rows[0].text):
            problem = f"this row has {len(row.text)} cells, and the first has {len(rows[0].text)}."
            raise file.error(f"{problem} Make them equal.", row.number)
        for col, cell in enumerate(row.text):
            if first.number < row.number < last.number and left < col < right:
                allowed, place = f".O{colours}", "within"
            elif first.number <= row.number <= last.number and left <= col <= right:
                allowed, place = "W", "in"
            else:
                allowed, place = ".", "outside"
            if cell not in allowed:
                problem = f"{cell!r} cannot stand {place} the frame. Write {' or '.join(allowed)}"
                raise file.error(problem, row.number, col + 1)
    return [row.text[left + 1 : right] for row in framed[1:-1]]


def _read_rules(file: TextFile, lines: Sequence[Line], options: _Options) -> Iterator[Rule]:
    """Yield the rules, each named after the comment above it, or if need be after its line."""
    cells = {sign: Cell.of(Content(kind)) for sign, kind in _TERRAIN.items()}
    cells |= {letter: Cell.of(Content(ROBOTS, colours=letter)) for letter in options.colours}
    drawn = []
    for line in lines:
        if is_an_alias := _code(line).startswith("@"):
            with blaming(file, line.number):
                cells |= _read_alias(_code(line), cells)
        drawn.append(Line(line.number, "") if is_an_alias else line)
    names, height = set(), 2 * options.sight + 1
    for comment, rows in _paragraphs(drawn):
        for first in range(0, len(rows), height):
            name = comment
            if not name or name in names:
                name = f"{comment} (line {rows[first].number})".lstrip()
            names.add(name)
            yield _read_rule(file, name, rows[first : first + height], cells, options)


def _read_alias(text: str, cells: Mapping[str, Cell]) -> dict[str, Cell]:
    if not (alias := re.fullmatch(r"@alias\s+(\S)\s*\{(\s*\S\s*(?:,\s*\S\s*)*)\}", text)):
        raise InputError("this is no alias. Write one as in @alias X {.,W,F}")
    if alias[1] in cells:
        raise InputError(f"{alias[1]} has a meaning already. Give the alias another letter")
    members = [_cell(sign.strip(), cells) for sign in alias[2].split(",")]
    return {alias[1]: Cell.of(*(content for each in members for content in each.contents))}


def _cell(sign: str, cells: Mapping[str, Cell]) -> Cell:
    if sign not in cells:
        raise InputError(f"{sign!r} is not declared. Add it to colors, or declare it with @alias")
    return cells[sign]


def _read_rule(
    file: TextFile, name: str, lines: Sequence[Line], cells: Mapping[str, Cell], options: _Options
) -> Rule:
    rows = [(line, list("".join(line.text.partition("->")[0].split()))) for line in lines]
    for line, signs in rows:
        with blaming(file, line.number):
            for sign in signs:
                _cell(sign, cells)
    rows = window(file, "", rows, options.sight, may_be_one_row=False)
    middle, (own, *_) = rows[0]
    with blaming(file, middle.number):
        action = re.fullmatch(r"[^>]*->\s*(\w+)\s*(?:,\s*(\S))?", middle.text)
        if not action or any("->" in line.text for line, _ in rows[1:]):
            raise InputError("a rule has one action, on its middle line. Write -> front, F")
        if action[1] not in _STEPS:
            raise unknown_name("step", action[1], _STEPS)
        if action[2] and action[2] not in options.colours:
            raise InputError(f"{action[2]} is no robot's colour. Use {', '.join(options.colours)}")
        if not any(each.kind == ROBOTS for each in cells[own].contents):
            raise InputError(f"the robot's own cell is {own}. Draw the robot there")
    read = tuple(cells.get(sign, ANYTHING) for _, signs in rows for sign in signs)
    return Rule(name, (len(rows), len(rows)), read, _STEPS[action[1]], action[2])
