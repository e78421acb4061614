"""What a page has drawn on its canvases."""

FAULT = "#8e4ec6"
GOOD = "#18794e"
BAD = "#cd2b31"

PAINTED_BOX = """([id, ink]) => {
  const canvas = document.getElementById(id), {width, height} = canvas;
  const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
  const wanted = parseInt(ink.slice(1), 16), xs = new Set(), ys = new Set();
  for (let i = 0; i < width * height; i++) {
    if ((data[4 * i] << 16 | data[4 * i + 1] << 8 | data[4 * i + 2]) !== wanted) continue;
    xs.add(i % width), ys.add(Math.floor(i / width));
  }
  return [xs.size, ys.size];
}"""


def painted(page, canvas, ink):
    """How many columns and how many rows of a canvas's pixels hold this colour."""
    return page.evaluate(PAINTED_BOX, [canvas, ink])
