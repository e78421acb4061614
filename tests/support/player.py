"""A game's server, and a person at its page."""

import json
import re
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from support import PATIENCE, PROGRAM, background, wait_until
from support.served import Served

expect.set_options(timeout=PATIENCE * 1000)


class Server(Served):
    def state(self):
        """Once the swarm waits for the player."""
        states = iter(lambda: json.loads(self.ask()[1]), None)
        return wait_until(lambda: (s := next(states))["status"]["is_quiet"] and s["enabled"] and s)


@contextmanager
def serving(*arguments):
    with background(PROGRAM, "play", "--json", *arguments) as process:
        yield Server(process)
        process.terminate()
        assert "Traceback" not in process.communicate(timeout=PATIENCE)[1]


class Player:
    def __init__(self, page):
        self.page = page

    def wait(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def click_node(self, canvas, row, col, size=(5, 6), **how):
        """Finds the place with the page's own drawing code, on a canvas of the same size."""
        x, y = self.page.evaluate(
            """async ([id, node, size]) => {
              const [{ drawBoard }, { blankPicture }, { layoutOf }] = await Promise.all(
                ["board", "picture", "link"].map((name) => import(name)));
              const blank = blankPicture(await layoutOf(size));
              const twin = document.createElement("canvas");
              document.getElementById(id).after(twin);
              const board = drawBoard(twin, blank, { full: true });
              twin.remove();
              return board.at(node);
            }""",
            [canvas, [row, col], size],
        )
        self.page.click(f"#{canvas}", position={"x": x, "y": y}, **how)
        self.wait()

    def sees(self, element, text):
        expect(self.page.locator(f"#{element}")).to_contain_text(text)

    def save(self):
        self.press("k")
        return Path(re.search(r"Saved as (\S+)\.", self.page.inner_text("#message"))[1])

    def load(self, path):
        with self.page.expect_response(lambda response: response.request.method == "POST"):
            self.page.set_input_files("#file", path)
        self.wait()
