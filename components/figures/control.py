"""The stable gains of a control law."""

import numpy as np

from components.figures import style
from components.figures.style import Figure
from engine.checks import Floats

_SIDES = (
    ("multiplier +1", 0, 1, style.BLUE),
    ("multiplier −1", 1, 2, style.VERMILION),
    ("determinant 1", 2, 0, style.GREEN),
)


def stability_triangle(triangle: Floats, gains: Floats) -> Figure:
    traces = [style.line(triangle[[0, 1, 2, 0]].T, style.SKY, width=0, fill="toself", opacity=0.3)]
    traces += [style.line(triangle[[a, b]].T, colour, name, 2.5) for name, a, b, colour in _SIDES]
    traces.append(style.markers(gains[:, None], style.ORANGE, "chosen gains", 14, "star"))
    x, y = (style.round_span(np.append(triangle[:, i], gains[i])) for i in range(2))
    return style.figure(traces, "Stable gains", xaxis=style.axis("k₁", x), yaxis=style.axis("k₂", y))
