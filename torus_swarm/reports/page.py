"""One self-contained HTML file from the files in assets/ and a page's data."""

import json
import re
from base64 import b64encode
from importlib.resources import files
from string import Template

from torus_swarm.reports.shapes import Ink

_IMPORT = re.compile(r'^import .* from "([\w-]+)";$', re.MULTILINE)
_INCLUDE = re.compile(r'<!-- include ([\w.]+) -->|@import "([\w.]+)";')


def build_page(name: str, data: object) -> str:
    """Inline NAME.html, NAME.css and NAME.js. The script gets `data` and shows its text as text."""
    inks = " ".join(f"--{ink.css_name}: {ink};" for ink in Ink)
    return Template(_asset("page.html")).substitute(
        style="\n".join([f":root {{ {inks} }}", _asset("page.css"), _expanded(f"{name}.css")]),
        body=_expanded(f"{name}.html"),
        data=_script_json(data),
        modules=_script_json({"imports": _modules(name)}),
        main=name,
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _expanded(name: str) -> str:
    """Markup or a style sheet, with the files that it includes put in place."""
    return _INCLUDE.sub(lambda found: _expanded(found[1] or found[2]), _asset(name))


def _modules(name: str) -> dict[str, str]:
    """A JavaScript module and all that it imports, each as a URL that holds its source."""
    source = _asset(f"{name}.js")
    modules = {name: f"data:text/javascript;base64,{b64encode(source.encode()).decode()}"}
    for imported in _IMPORT.findall(source):
        modules |= _modules(imported)
    return modules


def _script_json(value: object) -> str:
    """JSON in which no string can close the script element around it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
