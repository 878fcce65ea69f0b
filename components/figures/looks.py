"""A finished figure in the dark theme, or with the large type of presentation mode."""

import base64
import zlib
from dataclasses import dataclass
from typing import Any

from components.figures import style
from components.figures.raster import PNG_ADDRESS
from components.figures.style import Figure

# The first three match the dark theme in assets/page.css.
_DARK = {style.INK: "#e4e9ee", style.PAPER: "#1a2129", style.RULE: "#2c3641", style.BLUE: "#2389cc"}
_DARK_PALETTE = {bytes.fromhex(light[1:]): bytes.fromhex(dark[1:]) for light, dark in _DARK.items()}
_DATA = ("x", "y", "z", "hovertext", "customdata", "meta")


@dataclass(frozen=True)
class Look:
    dark: bool = False
    large: bool = False


def restyled(figure: Figure, look: Look, pixels: int) -> Figure:
    larger = 1.35 if pixels > 1000 else 1.2  # a small projector needs its room for the pictures

    def convert(value: Any, key: str, parent: str) -> Any:
        if key in _DATA:
            return value
        if isinstance(value, dict):
            return {name: convert(item, name, key) for name, item in value.items()}
        if isinstance(value, list):
            return [convert(item, key, parent) for item in value]
        if isinstance(value, str) and look.dark:
            return _dark_png(value) if key == "source" else _DARK.get(value, value)
        grows = parent == "margin" or (parent, key) in (("font", "size"), ("line", "width"))
        return value * larger if grows and look.large else value

    return figure if look == Look() else convert(figure, "", "")


def _dark_png(address: str) -> str:
    """Swaps colours in the image's palette, and leaves its pixels as they are."""
    png = base64.b64decode(address.removeprefix(PNG_ADDRESS))
    first = png.index(b"PLTE")
    last = first + 4 + int.from_bytes(png[first - 4 : first])
    colours = (png[i : i + 3] for i in range(first + 4, last, 3))
    chunk = b"PLTE" + b"".join(_DARK_PALETTE.get(colour, colour) for colour in colours)
    return (
        PNG_ADDRESS
        + base64.b64encode(png[:first] + chunk + zlib.crc32(chunk).to_bytes(4) + png[last + 4 :]).decode()
    )
