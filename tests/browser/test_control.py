import pytest


def gains(dashboard):
    return dashboard.value("control.gain.1"), dashboard.value("control.gain.2")


def test_feedback_gains_by_click_by_typing_and_by_design(dashboard):
    dashboard.open_tab("Control")
    assert {"multiplier +1", "multiplier −1", "determinant 1"} <= set(dashboard.legend("region"))
    assert "k₂ = −0.34483 (multiplier +1)" in dashboard.text("outcome")
    dashboard.click("region", 0.3, -0.3)
    assert gains(dashboard) == pytest.approx((0.3, -0.3), abs=0.02)
    dashboard.type("control.gain.1", "-0.3")
    dashboard.type("control.gain.2", "0.3")
    assert "not stable" in dashboard.text("outcome")
    assert "spectral radius 1.798" in dashboard.text("outcome")
    dashboard.press("Smallest")
    assert "spectral radius 0.9." in dashboard.text("outcome")
    dashboard.press("Fastest")
    dashboard.tick("control.overlay")
    assert dashboard.text("outcome").startswith("Converges:")
    assert "converges" in dashboard.legend("region")


def test_the_other_methods(dashboard):
    dashboard.choose("scenario", "Control: OGY")
    assert gains(dashboard) == (0.1, 0.7)
    assert "spectral radius 0.7873" in dashboard.text("outcome")
    dashboard.choose("control.method", "Exponential")
    assert "deadbeat" in dashboard.text("outcome")
    dashboard.choose("control.view", "Region over")
    assert (
        dashboard.plot("change", "plot => plot.data.filter(trace => trace.type === 'scatter3d').length") == 25
    )

    dashboard.choose("scenario", "Control: hybrid")
    assert (
        dashboard.span("controlleddiagram", "xaxis") == dashboard.span("freediagram", "xaxis") == [0.001, 1]
    )
    dashboard.choose("control.view", "Region over")
    assert "0 < w < 0.7734775" in dashboard.text("outcome")
    dashboard.type("control.gain.1", "2", "stale")
    assert "at most 1" in dashboard.field("control.gain.1").inner_text()


def test_an_uncontrollable_case_is_a_sentence_and_the_comparison_shows_a_way_out(dashboard):
    dashboard.choose("model", "Fear effect")
    dashboard.choose("scenario", "OGY fails")
    assert "rank 0" in dashboard.text("notice")
    dashboard.choose("control.view", "Compare")
    dashboard.press("OGY through c")
    assert "deadbeat" in dashboard.text("outcome")
