"""Near returns of a whole group of lanes, found with vector comparisons. They suggest the periods."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from engine.checks import Floats
from engine.kernels.doubles import Doubles
from engine.kernels.jit import compiled
from engine.kernels.layout import WIDTH
from engine.verdicts import cycles, record
from engine.verdicts.record import Work


@compiled
def aim(work: Work, start: Floats, state: Floats, place: int) -> None:
    """Note how near the lane at `place` must come to its last `state`."""
    fading = cycles.fading_variables(work, start, state)
    for i in range(work.n):
        work.size[i] = abs(state[i])
    cycles.raise_small_sizes(work, start)
    for i in range(work.n):
        work.reach[i, place] = math.inf if fading >> i & 1 else cycles.NEAR * work.size[i]


@compiled
def find_lags(work: Work, trace: Floats, lanes: int) -> None:
    """Set `work.lags` to the least number of steps after which each of the first `lanes` lanes returns, or 0.

    `WIDTH` numbers are read from each row, so a narrower trace needs that many spare ones behind it.
    """
    last, open_lanes = len(trace) - 1, (1 << lanes) - 1
    for place in range(lanes):
        work.lags[place] = 0
    for lag in range(1, min(last, record.LONGEST_PERIOD) + 1):
        near = open_lanes
        for i in range(work.n):
            near &= _within(trace[last - lag, i], trace[last, i], work.reach[i])
            if not near:
                break
        else:
            for place in range(lanes):
                work.lags[place] += lag * (near >> place & 1)
            open_lanes &= ~near
            if not open_lanes:
                return


def _emit_within(_: object, values: Any, goals: Any, reaches: Any) -> Any:
    """A bit for each of `WIDTH` lanes: whether |value - goal| is at most its reach."""

    def emit(context: Any, builder: Any, signature: Any, args: list[Any]) -> Any:
        numbers = Doubles(builder, WIDTH)
        rows = (
            context.make_array(kind)(context, builder, arg).data
            for kind, arg in zip(signature.args, args, strict=True)
        )
        value, goal, reach = (
            builder.load(builder.bitcast(row, numbers.type.as_pointer()), align=8) for row in rows
        )
        near = builder.fcmp_ordered("<=", numbers.emit("abs", [numbers.sub(value, goal)]), reach)
        return builder.zext(builder.bitcast(near, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(values, goals, reaches), emit


_within: Callable[..., Any] = intrinsic(_emit_within)  # callers leave out the typing context
