"""The nonlinear closed loop, simulated."""

from dataclasses import dataclass

import numpy as np

from engine.checks import Floats
from engine.control.laws import Loop
from engine.kinds import AttractorKind
from engine.orbit import trace_orbit


@dataclass(frozen=True, eq=False)
class ControlRun:
    """A controlled orbit. `states`, `ending`, `step` and `variable` mean what they do in `Orbit`."""

    states: Floats
    ending: AttractorKind | None
    step: int | None
    variable: str | None


def simulate(loop: Loop, values: Floats, start: Floats, steps: int) -> ControlRun:
    path = trace_orbit(loop.model, np.asarray(values), start, 0, steps)
    return ControlRun(path.states, path.ending, path.step, path.variable)
