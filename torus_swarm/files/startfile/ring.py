"""Bare numbers on a ring: the places of the robots, or the height of each node in turn."""

from torus_swarm.files.startfile.cells import Row, whole_number
from torus_swarm.files.startfile.picture import start_from_rows
from torus_swarm.files.startfile.source import Placed, StartFile
from torus_swarm.model.start import Start


def read_flat_list(file: StartFile, row: Row) -> Start:
    numbers = [number for cell in row.cells if (number := whole_number(cell)) is not None]
    if len(numbers) < len(row.cells) or (file.torus is None and max(numbers) <= 1):
        return start_from_rows(file, [row])
    if file.torus is None or not file.torus.is_ring:
        raise file.error(
            "bare numbers are places or towers on a ring. Give --ring, or write each node of a"
            " torus as row,col on a line of its own.",
            row.line.number,
        )
    # Heights that are one too few or too many must not pass for places.
    is_rising = numbers == sorted(numbers) and 2 * numbers.count(0) <= len(numbers)
    may_be_places = len(set(numbers)) == len(numbers) or (is_rising and max(numbers) > 1)
    may_be_heights = len(numbers) == file.torus.cols
    may_be_one_node = len(numbers) == 2 and numbers[0] == 0
    if may_be_places == may_be_heights or may_be_one_node:
        raise file.error(
            f"these {len(numbers)} numbers have no single reading on a {file.torus.name}. Draw"
            " every node with . and #, or list the places under the heading col.",
            row.line.number,
        )
    if may_be_heights:
        return start_from_rows(file, [row])
    return file.place([Placed(row.line.number, (0, number)) for number in numbers])
