"""What the columns of a list of nodes, or the keys of one node, mean."""

import re
from enum import StrEnum


class Role(StrEnum):
    """What one column of a list of nodes holds."""

    ROW = "row"
    COL = "col"
    NODE = "node"
    """A pair in one cell, or a place on a ring."""
    COUNT = "count"
    COLOUR = "colour"
    ROBOT = "robot"
    """A robot's name or number, which no other line may have."""
    NOTE = "note"
    EITHER_AXIS = "axis"
    """A name such as x or i, which may mean the row or the column."""
    UNKNOWN = "unknown"


AXES = {Role.ROW, Role.COL, Role.NODE, Role.EITHER_AXIS}

_NAMES = {
    Role.ROW: "row rows r line zeile ligne fila riga rij linha",
    Role.COL: "col cols column columns c spalte colonne columna colonna kolom coluna",
    Role.NODE: "node nodes position positions pos place location cell coords coordinates",
    Role.COUNT: "count counts robots multiplicity tower height",
    Role.COLOUR: "colour colours color colors light lights",
    Role.ROBOT: "robot id index idx no nr agent unnamed",
    Role.NOTE: "note notes comment comments remark remarks name label description host",
    Role.EITHER_AXIS: "x y i j",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
# Words that change nothing beside another, as in `row_idx` or `Start col (0-based)`.
_FILLERS = {"index", "idx", "ix", "id", "no", "nr", "num", "number", "of", "n"}
_FILLERS |= {"start", "initial", "robot", "node", "pos", "position", "coord", "coordinate", "grid"}

_ROW, _COL = ("|".join(_NAMES[role].split()) for role in (Role.ROW, Role.COL))
OTHER_ORDER = re.compile(
    rf"""(?<![a-z]) (?<!\d[ ]) (?:
        (?:{_COL}) (?:_\w+)? [\s,;/"]+ (?:(?:then|and|before)[ ])? (?:{_ROW})
      | ^\W*col(?:umn)?(?=[\s,;_])
      | col(?:umn)?s?[ -](?:first|major)
      | x[\s,;/"]+y | y[\s,;/"]+x | [xy][ ]?(?:=|is)[ ](?:the[ ])?(?:row|col)\w*
    )(?![a-z\d])""",
    re.IGNORECASE | re.VERBOSE,
)
# Programs and formats whose lists put x first or count from 1. A title may be all that says so.
OTHER_FORMAT = re.compile(
    r"life ?1\.0\d|golly|matrix ?market|tsplib|node_coord|moving ?ai|netlogo|\b[xy]cor\b|geojson"
    r"|gnuplot|\b(mesa|rle|wkt|multipoint|cartesian|matlab|octave|fortran)\b",
    re.IGNORECASE,
)
COUNTED_FROM_ONE = re.compile(
    r"\b((1|one)[ -](based|indexed)|(count|number|index)\w* from (1|one))\b", re.IGNORECASE
)


def role_of(name: str) -> Role:
    """Return the role that a column's name, such as `Start col (0-based)`, stands for."""
    if name in ("", "#"):
        return Role.ROBOT
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    words = re.findall(r"[^\W_]+", re.sub(r"(0|zero).based|(?<=unnamed): 0", "", spaced))
    telling = [word for word in words if word not in _FILLERS]
    telling = telling or [word for word in words if word in _ROLES][-1:]
    roles = {_ROLES.get(word, Role.UNKNOWN) for word in telling}
    if roles & {Role.ROW, Role.COL}:
        roles.discard(Role.EITHER_AXIS)
    return roles.pop() if len(roles) == 1 else Role.UNKNOWN
