import numpy as np
import pytest

from engine.models.files import load
from engine.models.model import parameter_values, start_values
from engine.verdicts.batch import judge_orbits


@pytest.mark.parametrize(
    ("name", "over", "low", "high"), [("logistic-prey", "alpha1", 0.5, 4.2), ("fear-effect", "b", 10, 25)]
)
def test_retiring_settled_orbits_changes_no_verdict(name, over, low, high):
    model = load(name)
    values = np.array([parameter_values(model, {over: value}) for value in np.linspace(low, high, 301)])
    starts = np.tile(start_values(model, None), (len(values), 1))
    early, late = (judge_orbits(model, starts, values, 2000, 2000, retire=flag)[0] for flag in (True, False))
    assert len(set(early["kind"])) >= 3
    for field in ("kind", "period", "extinct", "step"):
        np.testing.assert_array_equal(early[field], late[field])
    np.testing.assert_allclose(early["lyapunov"], late["lyapunov"], atol=1e-6)
