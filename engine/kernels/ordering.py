"""The order in which a step's operations are emitted for the hardware vectors, or parts, of a group of lanes.

There are few registers, and every result takes some cycles. So plain arithmetic runs on one part after another,
overlapping a little, and the long chains of `exp` and `log` run on all parts at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

from engine.models.expression import Expr, walk

_LONG_CHAINS = ("exp", "expm1", "log")
# Rough numbers of processor cycles.
_LATENCY, _DIVISION_LATENCY, _BETWEEN_DIVISIONS = 4, 20, 8


class Stage(NamedTuple):
    """Plain operations, and the long chains that they feed."""

    plain: list[Expr]
    chains: list[Expr]


def stages(roots: Sequence[Expr]) -> list[Stage]:
    """The last stage has no chains."""
    nodes = [node for node in walk(roots) if node.args]
    depth: dict[Expr, int] = {}
    for node in nodes:
        depth[node] = max(depth.get(arg, 0) for arg in node.args) + (node.op in _LONG_CHAINS)
    found = [Stage([], []) for _ in range(max(depth.values()) + 1)]
    for node in nodes:
        (found[depth[node] - 1].chains if node.op in _LONG_CHAINS else found[depth[node]].plain).append(node)
    return found


def staggered(nodes: Sequence[Expr], parts: int) -> list[tuple[int, Expr | None]]:
    """Each part with each node, and with None once it is done: an as-soon-as-possible schedule, shifted per part."""
    ready: dict[Expr, int] = {}
    timed: list[tuple[int, Expr | None]] = []
    divider_free = 0
    for node in nodes:
        start = max(ready.get(arg, 0) for arg in node.args)
        if node.op == "div":
            start = max(start, divider_free)
            divider_free = start + _BETWEEN_DIVISIONS
        ready[node] = start + (_DIVISION_LATENCY if node.op == "div" else _LATENCY)
        timed.append((start, node))
    timed.append((max(ready.values(), default=0), None))
    shift = divider_free or len(nodes)
    turns = [(start + part * shift, part, node) for start, node in timed for part in range(parts)]
    return [(part, node) for _, part, node in sorted(turns, key=lambda turn: turn[0])]
