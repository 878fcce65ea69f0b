import pytest


def test_a_click_in_the_triangle_picks_gains(dashboard):
    dashboard.open_tab("Control")
    assert {"multiplier +1", "multiplier −1", "determinant 1"} <= set(dashboard.legend("region"))
    dashboard.click("region", 0.3, -0.3)
    assert (dashboard.value("control.gain.1"), dashboard.value("control.gain.2")) == pytest.approx(
        (0.3, -0.3), abs=0.02
    )
