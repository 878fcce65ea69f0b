import numpy as np
import pytest

from tests.reference import cases
from trophic import control, load


@cases("control", method="feedback")
def test_reference(case):
    design = control(load(case["model"]), case["params"], case["method"], via=case.get("via"))
    assert design.target == pytest.approx(case["target"], rel=1e-11)
    assert design.controllable == case.get("controllable", True)
    if "triangle" in case:
        assert design.triangle == pytest.approx(np.array(case["triangle"]), rel=1e-10)
    for point in case.get("spectral_radius", []):
        assert abs(design.multipliers(point["gains"])[0]) == pytest.approx(point["value"], rel=1e-10)
    assert design.run(design.best, design.target * 1.001).states[-1] == pytest.approx(design.target)
