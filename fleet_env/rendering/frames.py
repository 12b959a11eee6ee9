"""A `Grid` as text, and as a picture."""

from functools import cache
from typing import Any

import numpy as np

from fleet_env.rendering.grid import Cell, Grid

CHARACTERS = 10  # of a cell
CELL_WIDTH, CELL_HEIGHT, MARGIN, LEAST_WIDTH = 80, 24, 8, 320
CALM, WARY, URGENT = (222, 238, 226), (250, 220, 130), (226, 96, 86)


def as_text(grid: Grid) -> str:
    """Urgent cells are red, and those on their way yellow."""

    def typed(cell: Cell) -> str:
        text, urgency = _fitted(cell.text).rjust(CHARACTERS), cell.urgency or 0
        return text if urgency < 0.5 else f"\x1b[{31 if urgency > 0.75 else 33}m{text}\x1b[0m"

    rows = (" ".join(map(typed, row)) for row in (map(Cell, grid.header), *grid.rows))
    return "\n".join([printable(grid.title), *rows, *grid.notes]) + "\n"


def as_picture(grid: Grid) -> np.ndarray:
    from PIL import Image, ImageDraw

    lines = [
        [Cell(grid.title)],
        [*map(Cell, grid.header)],
        *grid.rows,
        *([Cell(note)] for note in grid.notes),
    ]
    width = max(LEAST_WIDTH, CELL_WIDTH * len(grid.header)) + 2 * MARGIN
    image = Image.new("RGB", (width, CELL_HEIGHT * len(lines) + 2 * MARGIN), "white")
    canvas = ImageDraw.Draw(image)
    for row, cells in enumerate(lines):
        for column, cell in enumerate(cells):
            left, top = MARGIN + CELL_WIDTH * column, MARGIN + CELL_HEIGHT * row
            if cell.urgency is not None:
                shades = zip(CALM, WARY, URGENT, strict=True)
                colour = tuple(int(np.interp(cell.urgency, (0, 0.5, 1), each)) for each in shades)
                canvas.rectangle((left, top, left + CELL_WIDTH - 3, top + CELL_HEIGHT - 3), colour)
            text = _fitted(cell.text) if len(cells) > 1 else printable(cell.text)
            canvas.text((left + 5, top + 3), text, "black", font(12))
    return np.array(image)


def _fitted(text: str) -> str:
    return printable(text if len(text) <= CHARACTERS else text[: CHARACTERS - 2] + "..")


def printable(text: str) -> str:
    """A user's name must not be able to steer the terminal."""
    return "".join(each if each.isprintable() else "?" for each in text)


@cache
def font(size: int, bold: bool = False) -> Any:
    """Matplotlib's, which has more alphabets than Pillow's own."""
    from importlib.util import find_spec
    from pathlib import Path

    from PIL import ImageFont

    spec = find_spec("matplotlib")
    folder = Path(spec.origin or "" if spec else "").parent / "mpl-data/fonts/ttf"
    path = folder / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    return ImageFont.truetype(path, size) if path.is_file() else ImageFont.load_default(size + 1)
