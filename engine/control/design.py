"""Control of a fixed point: whether it can be done, and with which gains."""

from dataclasses import dataclass, field

import numpy as np

from engine.checks import MAX_STEPS, MAX_VARIABLES, Floats, Numbers, finite_array, whole
from engine.control.laws import ControlMethod, Loop, closed_loop
from engine.control.placement import Placement
from engine.control.run import ControlRun, simulate
from engine.errors import InputError, unknown_name
from engine.fixed_points import fixed_points_at
from engine.models.model import Model, Params, Start, parameter_values, start_values, variable_index
from engine.multipliers import Complexes, FixedPointKind, multipliers_of


@dataclass(frozen=True, eq=False)
class Control:
    """A control law around the fixed point `target`."""

    method: ControlMethod
    via: str | None
    target: Floats
    controllable: bool
    triangle: Floats | None
    best: Floats | None
    _loop: Loop = field(repr=False)
    _values: Floats = field(repr=False)
    _placement: Placement = field(repr=False)

    def multipliers(self, gains: Numbers) -> Complexes:
        """The multipliers of the target under these gains, largest modulus first."""
        return multipliers_of(self._placement.jacobian - np.outer(self._placement.push, self._checked(gains)))

    def run(self, gains: Numbers, start: Start = None, *, steps: int = 200) -> ControlRun:
        """Simulate the nonlinear loop for `steps` states."""
        values = np.concatenate([self._values, self._checked(gains), self.target])
        return simulate(
            self._loop, values, start_values(self._loop.model, start), whole(steps, "steps", 1, MAX_STEPS)
        )

    def _checked(self, gains: Numbers) -> Floats:
        checked = finite_array(gains, "gains", MAX_VARIABLES)
        if len(checked) != len(self.target):
            raise InputError(f"gains needs {len(self.target)} values, one per variable.", "gains")
        return checked


def control(
    model: Model, params: Params = None, method: str = "feedback", *, via: str | None = None
) -> Control:
    """State feedback on the equation of the variable `via`, around the unstable coexistence point."""
    values = parameter_values(model, params)
    if method not in list(ControlMethod):
        raise unknown_name("method", method, ControlMethod, "method")
    via = model.variable_names[0] if via is None else via
    push = np.eye(len(model.variables))[variable_index(model, via, "via")]
    points = [point for point in fixed_points_at(model, values) if point.feasible and point.smooth]
    if not points:
        raise InputError("There is no feasible fixed point to steer to at these parameters.", "target")
    target = max(points, key=lambda point: (np.count_nonzero(point.state), point.kind != FixedPointKind.SINK))
    placement, n = Placement(target.jacobian, push), len(push)
    controllable = placement.rank == n
    return Control(
        ControlMethod(method),
        via,
        target.state,
        controllable,
        placement.triangle() if controllable and n == 2 else None,
        placement.gains_for([0.0] * n) if controllable else None,
        closed_loop(model, ControlMethod(method), via),
        values,
        placement,
    )
