"""The many ways in which people and programs write down a start, and what they put around it."""

import io
import json
import pprint
from collections import Counter

import numpy as np
import pandas as pd


def heights(start):
    grid = np.zeros((start.torus.rows, start.torus.cols), int)
    np.add.at(grid, tuple(np.transpose(start.robots)), 1)
    return grid


def cells(start, empty=".", robot="#"):
    return [[{0: empty, 1: robot}.get(n, str(n)) for n in row] for row in heights(start)]


def joined(rows, between):
    return "\n".join(between.join(map(str, row)) for row in rows)


def labelled(rows, first=0, corner=" "):
    heading = [corner, *(str((first + col) % 10) for col in range(len(rows[0])))]
    return [heading, *([str((first + at) % 10), *row] for at, row in enumerate(rows))]


def lettered(rows):
    return [["", *"ABCDEFGHIJKLMNOP"[: len(rows[0])]], *labelled(rows, first=1)[1:]]


def markdown(rows):
    heading, *body = (f"| {' | '.join(map(str, row))} |" for row in rows)
    return "\n".join([heading, "|" + ":--|" * len(rows[0]), *body])


def boxed(rows):
    rule = "+" + "---+" * len(rows[0])
    return "\n".join([rule, *(f"| {' | '.join(map(str, row))} |\n{rule}" for row in rows)])


def saved(array, **options):
    np.savetxt(text := io.StringIO(), array, **options)
    return text.getvalue()


def frame(start, columns=("row", "col")):
    return pd.DataFrame(start.robots, columns=columns and list(columns))


def counted(start):
    return pd.DataFrame(
        [(*node, n) for node, n in Counter(start.robots).items()], columns=["row", "col", "count"]
    )


def each(start, form):
    return "\n".join(form.format(at=at, r=r, c=c) for at, (r, c) in enumerate(start.robots))


PICTURES = {
    "compact": lambda s: joined(cells(s), ""),
    "digits": lambda s: joined(heights(s), ""),
    "spaced": lambda s: joined(cells(s), " "),
    "wide": lambda s: joined(cells(s, "·", "x"), "   "),
    "commas": lambda s: joined(heights(s), ","),
    "tabs": lambda s: joined(cells(s, "0", "X"), "\t"),
    "decimal commas": lambda s: joined(heights(s) * 1.0, ";").replace(".", ","),
    "labels": lambda s: joined(labelled(cells(s)), " "),
    "labels from 1": lambda s: joined(labelled(cells(s, "0", "1"), first=1), " "),
    "labels with a corner": lambda s: joined(labelled(heights(s), corner="row"), ","),
    "compact with labels": lambda s: "\n".join(
        f"{label} {''.join(row)}" for label, *row in labelled(cells(s))
    ),
    "named rows": lambda s: "\n".join(f"row {n}: {''.join(r)}" for n, r in enumerate(cells(s))),
    "letters": lambda s: joined(lettered(cells(s, "", "x")), ","),
    "markdown": lambda s: markdown(labelled(cells(s))),
    "markdown with blanks": lambda s: markdown(labelled(cells(s, " ", "x"))),
    "boxes": lambda s: boxed(cells(s)),
    "frame": lambda s: "\n".join(f"|{' '.join(row)}|" for row in cells(s)),
    "numpy str": lambda s: str(heights(s)),
    "numpy repr": lambda s: repr(heights(s).astype(np.uint8)),
    "numpy floats": lambda s: str(heights(s) * 1.0),
    "savetxt": lambda s: saved(heights(s)),
    "lists": lambda s: pprint.pformat(heights(s).tolist(), width=70),
    "lists one by one": lambda s: "\n".join(map(str, heights(s).tolist())),
    "strings": lambda s: json.dumps(["".join(row) for row in cells(s)], indent=1),
    "pandas print": lambda s: pd.DataFrame(heights(s)).to_string(),
    "pandas of symbols": lambda s: pd.DataFrame(cells(s)).add_prefix("c").to_string(),
    "pandas csv": lambda s: pd.DataFrame(heights(s)).to_csv(),
    "pandas csv, no index": lambda s: pd.DataFrame(heights(s)).to_csv(index=False),
}
LISTS = {
    "pairs": lambda s: each(s, "{r},{c}"),
    "spaces": lambda s: each(s, "{r} {c}"),
    "tuples": lambda s: each(s, "({r}, {c})"),
    "bullets": lambda s: each(s, "- [{r}, {c}]"),
    "named robots": lambda s: each(s, "robot {at}: ({r}, {c})"),
    "exchanged": lambda s: "col_idx,row_idx\n" + each(s, "{c},{r}"),
    "exchanged in German": lambda s: "Spalte;Zeile\n" + each(s, "{c};{r}"),
    "exchanged savetxt": lambda s: saved(np.array(s.robots)[:, ::-1], header="col row"),
    "ids and notes": lambda s: "id,Start Col,Start Row,note\n" + each(s, "{at},{c},{r},fine"),
    "markdown": lambda s: markdown([("col", "row"), *((c, r) for r, c in s.robots)]),
    "python": lambda s: f"start = {list(s.robots)}",
    "one line": lambda s: " ".join(map(str, s.robots)) + ",",
    "numpy str": lambda s: str(np.array(s.robots)),
    "numpy repr": lambda s: repr(np.array(s.robots) * 1.0),
    "numpy scalars": lambda s: str([tuple(node) for node in np.array(s.robots)]),
    "savetxt": lambda s: saved(s.robots, delimiter=","),
    "pandas print": lambda s: frame(s).to_string(),
    "pandas, named index": lambda s: frame(s).rename_axis("robot").to_string(),
    "pandas reversed": lambda s: frame(s).iloc[::-1, ::-1].to_string(),
    "pandas, no index": lambda s: frame(s).to_string(index=False),
    "pandas, no names": lambda s: frame(s, None).to_string(),
    "pandas csv": lambda s: frame(s).to_csv(),
    "pandas csv, no names": lambda s: frame(s, None).to_csv(),
    "pandas records": lambda s: counted(s).to_json(orient="records"),
    "pandas series": lambda s: str(pd.Series(s.robots)),
    "counts": lambda s: counted(s).to_csv(index=False),
    "printed counts": lambda s: counted(s).to_string(),
}
# These have a second reading, or none that we know.
UNCLEAR = {
    "x and y": lambda s: "x,y\n" + each(s, "{c},{r}"),
    "x and y in a comment": lambda s: "# x y\n" + each(s, "{c} {r}"),
    "unknown names": lambda s: "across,down\n" + each(s, "{c},{r}"),
    "unknown names, spaced": lambda s: "across down\n" + each(s, "{c} {r}"),
    "order in a title": lambda s: "Nodes as (column, row)\n" + each(s, "({c}, {r})"),
    "index, no heading": lambda s: each(s, "{at},{r},{c}"),
    "counts, no heading": lambda s: counted(s).to_csv(index=False, header=False) + "0,0,0\n2,2,0",
    "grouped": lambda s: str(frame(s).groupby(["row", "col"]).size()),
    "series of columns": lambda s: str(frame(s).col),
    "every node": lambda s: (
        "row,col,value\n" + joined(((*node, n) for node, n in np.ndenumerate(heights(s))), ",")
    ),
    "history": lambda s: "step,row,col\n" + each(s, "0,{r},{c}") + "\n" + each(s, "1,{r},0"),
    "nonzero": lambda s: str(np.nonzero(heights(s))) if len(s.robots) != 3 else "",
    "first node named": lambda s: "leader at " + each(s, "{r},{c}"),
    "last node named": lambda s: each(s, "{r},{c}") + " is the leader",
    "first row named": lambda s: "the top ring is " + joined(cells(s), ""),
    "row labels only": lambda s: joined(labelled(heights(s))[1:], ","),
    "row labels from 1": lambda s: joined(labelled(cells(s), first=1)[1:], " "),
    "glued labels": lambda s: joined(labelled(cells(s))[1:], ""),
    "rows upwards": lambda s: joined(labelled(cells(s))[:0:-1], " "),
    "labels below": lambda s: joined([*cells(s), labelled(cells(s))[0][1:]], " "),
    "labels on the right": lambda s: joined(([*r, n] for n, r in enumerate(cells(s))), " "),
    "no index, no heading": lambda s: pd.DataFrame(heights(s)).to_string(header=False),
    "two pictures": lambda s: joined(cells(s), "") + "\n\n" + joined(cells(s)[::-1], ""),
    "two named pictures": lambda s: "# one\n{0}\n# two\n{0}".format(joined(cells(s), " ")),
    "two titled pictures": lambda s: "before\n{0}\nafter\n{0}".format(joined(cells(s), "")),
    "two arrays": lambda s: f"{heights(s)}\n{heights(s)}",
    "two tables": lambda s: frame(s).to_csv(index=False) * 2,
    "side by side": lambda s: "\n".join("{0}    {0}".format(" ".join(r)) for r in cells(s)),
    "sheets side by side": lambda s: joined(([*r, "", *r] for r in heights(s)), ","),
    "cut array": lambda s: np.array2string(heights(s), threshold=4, edgeitems=1),
    "cut frame": lambda s: frame(s).to_string(max_rows=2),
    "dashes": lambda s: joined(cells(s, "-"), ""),
    "colours": lambda s: joined(cells(s, ".", "W"), " "),
}


def on_line(text, rng, change):
    lines = text.splitlines()
    at = rng.choice([0, len(lines) - 1, rng.randrange(len(lines))])
    return "\n".join([*lines[:at], change(lines[at]), *lines[at + 1 :]])


COMMENTS = ["# leader", "# the fullest ring, 2 robots", "// checked", "# TODO check", "## Notes"]


def with_remark(line, rng):
    return f"{line}  {rng.choice(COMMENTS[:3])}" if "--" not in line else line


DRESSINGS = {
    "plain": lambda text, rng: text,
    "title": lambda text, rng: f"{rng.choice(['My start', 'Figure 3: a hard case'])}\n{text}",
    "underlined title": lambda text, rng: f"A start that took long\n{'=' * 22}\n\n{text}",
    "comment": lambda text, rng: on_line(text, rng, f"{rng.choice(COMMENTS)}\n{{}}".format),
    "closing comment": lambda text, rng: f"{text}\n{rng.choice(COMMENTS)}",
    "remark": lambda text, rng: on_line(text, rng, lambda line: with_remark(line, rng)),
    "fence": lambda text, rng: f"Here is what I tried:\n\n```text\n{text}\n```\n\nIt gathers well.",
    "indent": lambda text, rng: "\n".join(f"    {line}" for line in text.splitlines()),
    "blank lines": lambda text, rng: text.replace("\n", "\r\n\r\n"),
}
