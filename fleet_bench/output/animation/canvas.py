"""The colours and symbols of an animation."""

from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageDraw

from fleet_env.rendering.frames import font, printable

Colour = tuple[int, int, int]
WHITE, PANEL, FAINT = (255, 255, 255), (240, 244, 248), (220, 226, 234)
GREY, MUTED, INK = (160, 172, 188), (92, 106, 126), (24, 40, 68)
GREEN, AMBER, RED, PINK = (112, 196, 156), (248, 172, 36), (216, 56, 60), (252, 224, 224)
BLUE, SKY, PURPLE = (28, 108, 228), (216, 232, 252), (144, 76, 204)

ZOOM = 3  # Pillow does not smooth edges, so a frame is drawn larger and then reduced
HALF_AIRCRAFT = (
    (13, 0), (12, 1.2), (9.5, 1.9), (3.5, 1.9), (-4, 11), (-6.5, 11), (-2.5, 1.9), (-8.5, 1.5),
    (-11.3, 5), (-13, 5), (-11.7, 0),
)  # fmt: skip
HANGAR = ((-7, 6), (-7, -2), (0, -7), (7, -2), (7, 6), (3.5, 6), (3.5, 0), (-3.5, 0), (-3.5, 6))


class Canvas:
    """Positions are in the finished picture's pixels. A symbol is placed by its centre."""

    def __init__(self, width: int, height: int) -> None:
        self._image = Image.new("RGB", (width * ZOOM, height * ZOOM), WHITE)
        self._draw = ImageDraw.Draw(self._image)

    def text(
        self,
        x: float,
        y: float,
        words: str,
        colour: Colour = MUTED,
        size: int = 13,
        bold: bool = False,
        align: str = "l",
    ) -> float:
        """`align` is l, m or r. Returns the width of the words."""
        face, words = font(size * ZOOM, bold), printable(words)
        self._draw.text((x * ZOOM, y * ZOOM), words, colour, face, anchor=f"{align}m")
        return face.getlength(words) / ZOOM

    def box(
        self, left: float, y: float, width: float, height: float, colour: Colour, radius: int = 3
    ) -> None:
        corners = np.rint([left, y - height / 2, left + max(1, width), y + height / 2]) * ZOOM
        self._draw.rounded_rectangle((corners - [0, 0, 1, 1]).tolist(), radius * ZOOM, colour)

    def line(self, points: Iterable[tuple[float, float]], colour: Colour, width: int) -> None:
        self._draw.line([(x * ZOOM, y * ZOOM) for x, y in points], colour, width * ZOOM, "curve")

    def cross(self, x: float, y: float, colour: Colour = RED) -> None:
        for arm in (-4, 4):
            self.line([(x - 4, y - arm), (x + 4, y + arm)], colour, 2)

    def tick(self, x: float, y: float, colour: Colour = WHITE) -> None:
        self.line([(x - 4, y), (x - 1, y + 3), (x + 4, y - 3)], colour, 2)

    def replacement(self, x: float, y: float, colour: Colour = BLUE) -> None:
        self.box(x - 8, y, 16, 16, colour, 8)
        self.tick(x, y)

    def hangar(self, x: float, y: float, colour: Colour = GREY) -> None:
        self._shape(x, y, HANGAR, colour)

    def aircraft(self, x: float, y: float, colour: Colour = INK) -> None:
        other_half = [(along, -across) for along, across in reversed(HALF_AIRCRAFT)]
        self._shape(x, y, [*HALF_AIRCRAFT, *other_half], colour)

    def finish(self) -> Image.Image:
        """All frames share one palette, so that a GIF stores only the pixels that change."""
        inks = (GREY, MUTED, INK, GREEN, AMBER, RED, BLUE, PURPLE)
        edges = [each for ink in inks for each in np.linspace(ink, WHITE, 6, endpoint=False)]
        palette = Image.new("P", (1, 1))
        palette.putpalette(np.array([WHITE, PANEL, FAINT, PINK, SKY, *edges], np.uint8).tobytes())
        return self._image.reduce(ZOOM).quantize(palette=palette, dither=Image.Dither.NONE)

    def _shape(
        self, x: float, y: float, outline: Iterable[tuple[float, float]], colour: Colour
    ) -> None:
        self._draw.polygon([((x + dx) * ZOOM, (y + dy) * ZOOM) for dx, dy in outline], colour)
