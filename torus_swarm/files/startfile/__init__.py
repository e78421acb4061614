"""Start files. Every line and cell is understood, or the file is refused with cause and line.

A start may come from an editor, a spreadsheet, a program's output or one of our own commands. The
content decides the form, not the suffix. Titles and comments are skipped, but only if they cannot
be a part of the start. Where a file has two readings, it is refused and never guessed at.

`read_start` tries the forms in this order:

    Form                                        Example            Read by
    A folder, trace, result or scenario         runs/x/            records.py
    A picture with walls                        +++/+GW            walled.py
    A picture on one line, or two nodes wide    ##./.#.            plain.py
    JSON, Python or numpy                       [[0, 0], [1, 3]]   literal.py and values.py
    A list with one node on each line           2,4                table.py and coordinates.py
    Any other picture                           # . . #            picture.py

Where to begin
    source.py      `StartFile`, which every reader is given, and which makes the `Start`.
    picture.py     The reader of the commonest form.

The others
    For lists      heading.py (what a column means) and nodes.py (the robots of one entry).
    For pictures   symbols.py (nodes and rows) and margins.py (labels and frames).
    For all forms  cells.py (splitting a line), prose.py (titles and comments) and printed.py
                   (what commands print around a start).
    For graphs     names.py, a reader of its own for nodes that have names.
"""

from pathlib import Path
from typing import Any

from torus_swarm.files.settings import beside
from torus_swarm.files.startfile import records
from torus_swarm.files.startfile.coordinates import read_coordinates
from torus_swarm.files.startfile.literal import find_opening, with_lines
from torus_swarm.files.startfile.picture import read_picture
from torus_swarm.files.startfile.plain import read_plain_picture
from torus_swarm.files.startfile.printed import without_printed_extras
from torus_swarm.files.startfile.prose import without_quotation_marks, without_sizes
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.startfile.table import sort_lines
from torus_swarm.files.startfile.values import read_literal, read_object, state_sizes
from torus_swarm.files.startfile.walled import read_walled_picture
from torus_swarm.model.algorithm import DEFAULT_TORUS
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.torus import Torus

_MOST_SCENARIOS_IN_A_CHAIN = 8
# Far beyond any start, so that a wrong file is refused at once.
_MOST_LINES = 60_000
_LONGEST_LINE = 30_000


def read_start(
    path: Path, torus: Torus | None = None, colours: str = "", usual: Torus = DEFAULT_TORUS
) -> Start:
    """Read the start in a file or a run's folder. A scenario may refer on to another file.

    `torus` is the space that the user has stated, and must agree with the file's own. `colours` are
    those that the algorithm declares. A file that gives only a size has walls if the `usual` space
    does.
    """
    for _ in range(_MOST_SCENARIOS_IN_A_CHAIN):
        path = records.record_in(path) if path.expanduser().is_dir() else path
        header = records.stored_header(path.expanduser())
        file = StartFile(path, torus, colours, usual, first_line_only=header is not None)
        if header:
            return read_object(file, header)
        settings = records.settings_in(file)
        if settings is None:
            return _read_text(file)
        found = _read_settings(file, settings)
        if isinstance(found, Start):
            return found
        path, torus = found, file.torus
    raise file.error("its start leads round in a circle. Name a start file there.")


def _read_settings(file: StartFile, settings: dict[str, Any]) -> Start | Path:
    """The start of a scenario or a campaign, or the file that holds it."""
    fields = with_lines(settings, 0).content
    state_sizes(file, fields)
    match settings:
        case {"start": str(reference)}:
            return Path(beside(file.path, reference))
        case {"start": _} | {"robots": list([list(), *_])}:
            return read_object(file, fields, is_ours=True)
    if trace := records.trace_of_scenario(file.path.expanduser(), settings):
        return trace
    # Which start a seed gives depends on the algorithm, and no file may make us run one.
    match settings:
        case {"robots": int(robots), "seed": int(seed)} if "algorithm" not in settings:
            if file.torus and "torus" in settings:
                with file.blaming(None):
                    return random_start(file.torus, robots, seed)
    raise file.error("it leaves the start to chance. Name the folder of a run that it gave.")


def _read_text(file: StartFile) -> Start:
    """Read a file that is none of our records: strip what surrounds the start, and try each
    form.
    """
    lines = file.lines
    if len(lines) > _MOST_LINES:
        raise file.error("it has too many lines for a start. Check the path.")
    if file.path.name == records.FAILING_STARTS and len(lines) > 1:
        # Starts on a ring would otherwise pass for the rows of a torus.
        raise file.error("each line is a start of its own. Copy one to a new file.", 2)
    lines = without_sizes(file, without_printed_extras(file, without_quotation_marks(lines)))
    if walled := read_walled_picture(file, lines):
        return walled
    if plain := read_plain_picture(file, lines):
        return plain
    opening = find_opening(lines)
    if opening is not None:
        return read_literal(file, lines, opening)
    for line in lines:
        if len(line.text) > _LONGEST_LINE:
            raise file.error("this line is too long for a start. Check the path.", line.number)
    table = sort_lines(file, lines)
    if table.is_list(file):
        return read_coordinates(file, table)
    return read_picture(file, lines)
