import time

import pytest

FLIP = 1.58331893921936


def test_the_overlay_comes_after_the_image_and_its_points_are_exact(dashboard):
    replies = []  # the start below is one that no earlier run has cached
    dashboard.page.on("response", listener := lambda response: replies.append(response))
    dashboard.show({"scenario": "Flip", "tab": "bifurcation", "start.H": 0.4 + time.time() % 1 / 10})
    dashboard.page.remove_listener("response", listener)
    drawn = [reply.json() for reply in replies if reply.request.method == "POST" and "cards" in reply.json()]
    assert [bool(reply["unfinished"]) for reply in drawn] == [True, True, False]
    assert {"stable", "unstable", "bifurcation"} <= set(dashboard.legend("diagram"))
    dashboard.click("diagram", FLIP + 0.004, 0.5263)
    assert dashboard.value("param.alpha") == pytest.approx(FLIP, abs=1e-10)


def test_the_stability_tab_explains_and_follows_the_sliders(dashboard):
    dashboard.choose("scenario", "Flip")
    dashboard.open_tab("Stability")
    assert "−1.586, 0.9114\tsaddle" in dashboard.text("points")
    assert (
        "At α = 1.583319 the steady state gives way to a stable two-generation cycle as α falls."
        in dashboard.text("bifurcations")
    )
    dashboard.press("flip")
    assert "non-hyperbolic" in dashboard.text("points")
    trace, determinant = dashboard.plot(
        "triangle", "plot => ['x', 'y'].map(key => plot._fullData.at(-2)[key][0])"
    )
    assert 1 + trace + determinant == pytest.approx(0, abs=1e-9)
