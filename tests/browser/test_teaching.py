import pytest
from axe_playwright_python.sync_playwright import Axe

from components.tabs import TABS
from tests.harness import Dashboard

FOCUSED_OPTION = "name => document.activeElement.closest('[role=option]')?.innerText.startsWith(name)"
COARSE = {"chart.cells": "144", "chart.curves": False, "basins.cells": "120"}


def serious_findings(dashboard):
    violations = Axe().run(dashboard.page).response["violations"]
    return {
        v["id"]: v["nodes"][0]["html"][:200] for v in violations if v["impact"] in ("serious", "critical")
    }


def test_play_carries_a_parameter_along_as_one_history_entry(dashboard):
    entries = dashboard.page.evaluate("navigation.currentEntry.index")
    play = dashboard.page.get_by_role("button", name="Play α through")
    play.click()
    dashboard.page.wait_for_selector("#verdict:has-text('Steady state')")
    play.click()
    dashboard.settle()
    stopped = dashboard.value("param.alpha")
    dashboard.page.wait_for_timeout(400)
    assert dashboard.value("param.alpha") == stopped > 0.41
    assert dashboard.page.evaluate("navigation.currentEntry.index") <= entries + 1
    assert f"param.alpha={stopped:g}&" in dashboard.page.url


def test_step_builds_the_orbit_and_the_butterfly_parts_from_it(dashboard):
    for _ in range(3):
        dashboard.press("Step")
    assert dashboard.plot("series", "plot => plot._fullData[0].y.length") == 4
    assert "attractor" not in dashboard.legend("portrait")
    dashboard.show({"scenario": "Flip", "tab": "phase"})
    dashboard.tick("phase.butterfly")
    decades = dashboard.plot("distance", "plot => [...plot._fullData[0].y]")
    assert decades[0] == pytest.approx(-6)
    assert max(decades) > -1


def test_a_lesson_and_the_tabs_work_by_keyboard(dashboard):
    page = dashboard.page
    page.locator("header summary", has_text="Teach").focus()
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    dashboard.settle()
    page.get_by_role("button", name="Next").focus()
    for _ in range(2):
        page.keyboard.press("Enter")
        dashboard.settle()
    assert "3 of 5" in page.inner_text("#lesson")
    page.get_by_role("slider", name="α Allee severity").press("ArrowRight")
    dashboard.settle()
    assert dashboard.value("param.alpha") == 0.501
    page.get_by_role("tab", selected=True).focus()
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    for option, key in (("Flip", "ArrowDown"), ("Control", "Enter")):
        page.wait_for_function(FOCUSED_OPTION, arg=option, timeout=10_000)
        page.keyboard.press(key)
    dashboard.settle()
    assert "scenario=Control" in page.url
    dashboard.open_tab("Phase portrait")
    page.get_by_role("tab", selected=True).press("ArrowRight")
    dashboard.settle()
    assert page.get_by_role("tab", selected=True).inner_text() == "Bifurcation diagram"
    dashboard.open_tab("Phase portrait")
    page.get_by_role("checkbox", name="Butterfly").press("Space")
    dashboard.settle()
    assert "phase.butterfly=true" in page.url


def test_no_serious_accessibility_finding(dashboard):
    for tab in TABS:
        dashboard.show(COARSE | {"model": "logistic-prey", "tab": tab, "lesson": "2-2"})
        assert serious_findings(dashboard) == {}, tab
    dashboard.press("Edit a copy")
    dashboard.page.wait_for_selector("#editor-preview math")
    findings = serious_findings(dashboard)
    dashboard.press("Cancel")
    assert findings == {}


def test_a_dark_phone_has_picture_and_sliders_in_view(browser, server):
    phone = Dashboard(browser, server.url, (390, 800), color_scheme="dark", has_touch=True, is_mobile=True)
    assert phone.plot("portrait", "plot => plot._fullLayout.paper_bgcolor") == "#1a2129"
    assert phone.page.evaluate("document.documentElement.scrollWidth") == 390
    phone.field("param.alpha").scroll_into_view_if_needed()
    phone.page.touchscreen.tap(*phone.on_slider("param.alpha", 0.4))
    phone.settle()
    assert phone.verdict.startswith("Steady state")
    picture = phone.page.locator(".card.graph").first.bounding_box()
    assert picture["width"] > 360
    assert picture["y"] < 300
    assert (serious_findings(phone), phone.problems) == ({}, [])
    phone.close()


def test_presentation_mode_has_large_type_and_hides_idle_sliders(dashboard):
    dashboard.menu("Teach", "Presentation mode")
    dashboard.settle()
    dashboard.page.mouse.move(900, 500)
    opacity = [
        dashboard.field(key).evaluate("field => getComputedStyle(field).opacity")
        for key in ("param.alpha", "param.b")
    ]
    size = dashboard.plot("portrait", "plot => plot._fullLayout.font.size")
    dashboard.menu("Teach", "Presentation mode")
    assert (opacity, size > 15) == (["1", "0"], True)
