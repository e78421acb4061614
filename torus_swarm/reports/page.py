"""One self-contained HTML file from the templates in assets/, which escape what they are given."""

import json
import re
from base64 import b64encode
from html import escape
from pathlib import Path

from tornado.template import Loader

from torus_swarm.reports.names import count, number
from torus_swarm.reports.shapes import Ink

_ASSETS = Path(__file__).with_name("assets")
_IMPORT = re.compile(r'^import .* from "([\w-]+)";$', re.MULTILINE)
_TEMPLATES = Loader(str(_ASSETS))


def render(template: str, **values: object) -> str:
    """Fill in the template of this name."""
    helpers = {"inks": Ink, "count": count, "number": number, "prose": _prose}
    return _TEMPLATES.load(f"{template}.html").generate(**helpers, **values).decode()


def build_page(name: str, data: object) -> str:
    """Return the page NAME.html, with the script NAME.js and its `data` embedded."""
    modules = _script_json({"imports": _modules(name)})
    return render(name, data=_script_json(data), modules=modules, main=name)


def _prose(text: str) -> str:
    """Markup for a message, in which backticks enclose code."""
    return re.sub(r"`([^`\n]+)`", r"<code>\1</code>", escape(text))


def _modules(name: str) -> dict[str, str]:
    """A JavaScript module and all that it imports, each as a URL that holds its source."""
    source = (_ASSETS / f"{name}.js").read_bytes()
    modules = {name: f"data:text/javascript;base64,{b64encode(source).decode()}"}
    for imported in _IMPORT.findall(source.decode()):
        modules |= _modules(imported)
    return modules


def _script_json(value: object) -> str:
    """JSON in which no string can close the script element around it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
