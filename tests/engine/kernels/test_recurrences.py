"""The vector kernels against plain loops."""

import math

import numpy as np
import pytest

from engine.kernels import layout as at
from engine.kernels import library
from engine.models.model import parse

MODEL = parse("x' = r*x*(1 - x) - x*y; y' = y*exp(2*x - 1 - y)", populations=True)
STEPS, START = 25, (0.3, 0.2)
RATES = [*np.linspace(1.5, 3.6, 9), 9.0, *np.linspace(2, 3.5, 9)]  # 19 fill no block; the 9 turns negative


def plain_loop(r):
    (x, y), states, tangent, volume = START, [], np.array([1.0, 0.0]), 0.0
    for _ in range(STEPS):
        growth = math.exp(2 * x - 1 - y)
        slopes = np.array([[r * (1 - 2 * x) - y, -x], [2 * y * growth, (1 - y) * growth]])
        x, y = r * x * (1 - x) - x * y, y * growth
        if x < 0:
            break
        states.append((x, y))
        tangent, volume = slopes @ tangent, volume + math.log(abs(np.linalg.det(slopes)))
    return states, [math.log(np.linalg.norm(tangent)), volume]


@pytest.mark.parametrize("build", [library.advance, library.measure])
@pytest.mark.parametrize(("width", "wide"), [(1, False), (at.WIDTH, False), (1, True), (at.WIDE_WIDTH, True)])
def test_lanes_agree_with_a_plain_loop(build, width, wide):
    kernel, groups = build(MODEL, width, wide), -(-len(RATES) // width)
    registers = np.zeros((groups, kernel.recurrence.rows * (1 + wide), width))
    trace = np.empty((groups, STEPS, 2, width))
    for lane, r in enumerate(RATES):
        column = registers[lane // width, :, lane % width]
        column[at.STATE : at.STATE + 2], column[at.PARAMETERS] = START, r
        column[at.TANGENTS] = column[at.PRODUCTS] = 1
    kernel(registers, STEPS, trace)
    for lane, r in enumerate(RATES):
        column, (states, stretches) = registers[lane // width, :, lane % width], plain_loop(r)
        assert (column[at.COUNT], column[at.ENDING]) == (len(states), at.NEGATIVE if r == 9 else 0)
        np.testing.assert_allclose(trace[lane // width, : len(states), :, lane % width], states, rtol=1e-10)
        if build is library.measure and r != 9:
            np.testing.assert_allclose(column[at.STRETCHES : at.STRETCHES + 2], stretches, atol=1e-8)
