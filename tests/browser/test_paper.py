import pytest

from engine.models.files import built_in
from tests.test_claims import MAP, PAPERS

MARKUP = "<img src=x onerror=alert(1)> **bold** $x$"
# A card clears the view, so the coarse settings go in just after its click.
OPEN = """button => {
    button.click();
    trophic.change({"chart.cells": "144", "basins.cells": "120", "chart.curves": false});
}"""
DRAWN = """tab => ["ready", "refining"].includes(document.body.dataset.state)
    && document.querySelector(`.tab-${tab} .main-svg`)"""


@pytest.mark.parametrize("name", PAPERS)
def test_every_gallery_entry_opens_its_view(dashboard, name):
    model, page = built_in(name), dashboard.page
    assert model.gallery
    for i, example in enumerate(model.gallery):
        page.evaluate("view => trophic.replace(view)", {"model": name, "tab": "paper", "start.x": 0.123})
        page.locator(".example", has_text=model.gallery[0].title).first.wait_for()
        page.locator(".example").nth(i).evaluate(OPEN)
        scenario = next(s for s in model.scenarios if s.name == example.scenario)
        page.wait_for_function(DRAWN, arg=example.tab or scenario.view.get("tab", "phase"), timeout=90_000)
        assert "start.x" not in page.evaluate("trophic.view")
        for parameter, value in {**scenario.params, **example.params}.items():
            assert dashboard.value(f"param.{parameter}") == pytest.approx(value), example.title


def test_the_table_marks_every_claim_in_words(dashboard):
    dashboard.show({"model": "holling4-harvest", "tab": "paper"})
    marks = dashboard.page.locator("#card-claims td:last-child").all_inner_texts()
    assert [mark[2:] for mark in marks] == [claim.expect for claim in built_in("holling4-harvest").claims]


def test_markup_stays_text(dashboard):
    text = (
        f'{MAP}description = "{MARKUP}"\n[[scenarios]]\nname = "A"\n'
        f'[[gallery]]\ntitle = "{MARKUP}"\nscenario = "A"\n'
        f'[[claims]]\ncompute = "orbit.kind"\nwhat = "{MARKUP}"\nprinted = "{MARKUP}"\n'
    )
    dashboard.show({"model": "my:markup", "title": MARKUP, "text": text, "tab": "paper"})
    assert [dashboard.text(card).count(MARKUP) for card in ("citation", "gallery", "claims")] == [1, 1, 2]
    assert MARKUP in dashboard.page.text_content("#sidebar .about:not(.ranges)")
    assert dashboard.page.locator(":is(#cards, #sidebar) img").count() == 0
