"""A command that serves a page, as a script would talk to it."""

import json
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlsplit

from support import PATIENCE, PROGRAM, background


class Served:
    """Reads the address that the process has printed with --json."""

    def __init__(self, process):
        self.process = process
        self.address = json.loads(process.stdout.readline())["address"]
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]

    def ask(self, path="/game", request=None, **headers):
        """The status and the text. A header that is None is left out."""
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        body = request if isinstance(request, bytes | None) else json.dumps(request)
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
            sent = {name: value for name, value in headers.items() if value is not None}
            connection.request("GET" if body is None else "POST", path, body, sent)
            response = connection.getresponse()
            return response.status, response.read().decode()


@contextmanager
def attached(run):
    with background(PROGRAM, "watch", run, "--json") as process:
        yield Served(process)
        process.terminate()
        assert "Traceback" not in process.communicate(timeout=PATIENCE)[1]
