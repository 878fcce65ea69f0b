import pytest

from tests.harness import Dashboard

CHART = {"model": "logistic-prey", "scenario": "Chart: Arnold tongues", "chart.cells": "144"}


def test_the_chart_reads_out_sets_both_sliders_and_zooms(dashboard):
    dashboard.show(CHART)
    assert "1:4" in " ".join(
        dashboard.plot("chart", "plot => plot.layout.annotations.map(note => note.text)")
    )
    dashboard.page.mouse.move(*dashboard.pixel("chart", 2.0, 3.0))
    assert "fixed point\nlargest exponent -0.2" in dashboard.page.inner_text("#readout")
    dashboard.click("chart", 2.6, 4.0)
    assert (dashboard.value("param.alpha1"), dashboard.value("param.alpha2")) == pytest.approx(
        (2.6, 4.0), abs=0.02
    )
    assert "attractor" in dashboard.plot("attractor", "plot => plot.data.map(trace => trace.name)")
    for layer, entry in (
        ("Signs", "(+, +) hyperchaos"),
        ("Who", "without the predator"),
        ("Type", "stable spiral"),
    ):
        dashboard.choose("chart.layer", layer)
        assert entry in dashboard.legend("chart")
    dashboard.drag(dashboard.pixel("chart", 2, 4), dashboard.pixel("chart", 3, 3))
    assert dashboard.plot("chart", "plot => [plot.data[0].dx, plot.data[0].dy]") == pytest.approx(
        [1 / 144] * 2, rel=0.03
    )


def test_a_logarithmic_axis_clicks_through_to_the_value(dashboard):
    dashboard.show(
        {
            "model": "fear-effect",
            "scenario": "Chart: type of coexistence, with fear",
            "chart.cells": "144",
            "chart.curves": False,
        }
    )
    dashboard.click("chart", 2, 20)
    assert dashboard.value("param.k") == pytest.approx(100, rel=0.05)


def test_basins_list_their_attractors_and_a_click_opens_the_start(dashboard):
    dashboard.show({"model": "logistic-prey", "scenario": "Basins: two attractors", "basins.cells": "120"})
    table = dashboard.text("attractors")
    assert all(
        words in table
        for words in ("Steady state", "Cycle of period 2", "The predator dies out", "turns negative")
    )
    dashboard.click("basins", 0.95, 0.8)
    assert dashboard.page.get_by_role("tab", selected=True).inner_text() == "Phase portrait"
    assert (dashboard.value("start.x"), dashboard.value("start.y")) == pytest.approx((0.95, 0.8), abs=0.01)
    assert dashboard.verdict.startswith("The orbit ends")


def test_the_legend_stays_clear_of_the_chart_when_the_colour_bar_goes(browser, server):
    phone = Dashboard(browser, server.url, (390, 844))
    for layer in ("exponent", "signs"):
        phone.show(CHART | {"chart.layer": layer, "chart.curves": False})
    phone.page.wait_for_function(
        """() => {
            const plot = trophic.plot("chart"), legend = plot.querySelector(".legend .bg").getBoundingClientRect();
            return legend.bottom < plot.getBoundingClientRect().top + plot._fullLayout._size.t + 4;
        }""",
        timeout=5000,
    )
    phone.close()
