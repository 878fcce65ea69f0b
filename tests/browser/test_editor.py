from playwright.sync_api import expect

from components.tabs import TABS
from tests.harness import Dashboard
from trophic import load

PASTED = r"""x_{n+1} &= r x_n (1 − x_n) - x_n y_n, \\
y_{n+1} &= \gamma x_n y_n.
r = 2,5; γ = 3.5; x = 0.2; y = 0.15"""


def use(dashboard):
    dashboard.page.get_by_role("button", name="Use this model").click()
    dashboard.page.wait_for_timeout(300)
    dashboard.settle()


def test_a_pasted_model_gets_every_tab_and_belongs_to_its_browser(browser, server, shared_page, tmp_path):
    dashboard = Dashboard(browser, server.url)
    page = dashboard.page
    dashboard.press("New model")
    page.fill("#editor-title", "<b>Mine</b>")
    page.fill("#editor-text", "x' = r*x*(1 - x")
    expect(page.locator("#editor-preview")).to_contain_text("Line 1, column")
    expect(page.locator("#editor-use")).to_be_disabled()
    page.fill("#editor-text", PASTED)
    expect(page.locator("#editor-preview")).to_contain_text("Parameters: r = 2.5, γ = 3.5")
    page.wait_for_selector("#editor-preview math")
    use(dashboard)
    assert dashboard.verdict.startswith("Invariant curve")
    page.evaluate("trophic.change({'chart.cells': '144', 'basins.cells': '120'})")
    for tab in TABS.values():
        dashboard.open_tab(tab.title)
        assert page.locator(f".tab-{tab.key} .card").count()

    dashboard.open_tab("Phase portrait")
    page.get_by_text("Slider ranges").click()
    dashboard.type("range.r.high", "3.25")
    page.goto("about:blank")
    page.goto(server.url)
    dashboard.settle()
    dashboard.choose("model", "<b>Mine</b>")
    assert dashboard.field("param.r").get_by_role("slider").get_attribute("aria-valuemax") == "3.25"
    with page.expect_download() as download:
        dashboard.press("Download")
    download.value.save_as(tmp_path / "mine.toml")
    saved = load(tmp_path / "mine.toml")
    assert (saved.title, saved.parameters[0].range[1], saved.populations) == ("<b>Mine</b>", 3.25, True)
    assert dashboard.problems == []
    dashboard.close()

    assert shared_page.page.evaluate("trophic.savedTitles()") == {}


def test_an_uploaded_differential_equation_asks_how_to_make_a_map(dashboard, tmp_path):
    (tmp_path / "growth.txt").write_text("dN/dt = r N (1 - N)\r\nr = 2.2", encoding="utf-16")
    dashboard.press("Edit a copy")
    assert "exp(" in dashboard.page.input_value("#editor-text")
    dashboard.page.set_input_files("#editor-upload input", tmp_path / "growth.txt")
    dashboard.page.get_by_text("Piecewise-constant arguments").click()
    use(dashboard)
    assert dashboard.verdict.startswith("Cycle of period 2")
    assert "the map" in dashboard.legend("portrait")
    dashboard.press("Edit")
    dashboard.page.once("dialog", lambda question: question.accept())
    dashboard.press("Delete")
    assert dashboard.page.evaluate("trophic.savedTitles()") == {}


def test_three_variables_have_a_view_in_space_and_a_choice_of_plane(dashboard):
    dashboard.show({"model": "lpa-beetle", "tab": "phase"})
    assert dashboard.plot("space", "plot => plot.data[1].type") == "scatter3d"
    dashboard.tick("phase.space")
    dashboard.choose("pair", "P, A")
    assert dashboard.plot("portrait", "plot => plot.layout.yaxis.title.text").startswith("A")
