"""The page outlives its server, and weighs little."""

import urllib.request

import psutil
import pytest
from playwright.sync_api import expect

from tests.harness import PATIENCE_MS, SERVE, Dashboard, Server

TEXT = "x' = r x (1 - x) - x y\ny' = c x y\nr = 2.5 in [1, 4]\nc = 2 in [1, 4]"
VIEW = {"model": "my:faults", "text": TEXT, "tab": "phase", "param.c": 2.25}
TRANSFERS = """() => [...performance.getEntriesByType("navigation"), ...performance.getEntriesByType("resource")]
    .map(entry => [entry.name, entry.transferSize])"""


@pytest.fixture(scope="module")
def own_server():
    with Server((*SERVE, "--workers", "1"), TROPHIC_CACHE_MB=0) as server:
        yield server


@pytest.fixture(scope="module")
def own_page(browser, own_server):
    dashboard = Dashboard(browser, own_server.url)
    yield dashboard
    dashboard.close()


def expect_state(dashboard, state):
    expect(dashboard.page.locator("body")).to_have_attribute("data-state", state, timeout=PATIENCE_MS)


def expect_recovery(dashboard, server, r, verdict):
    expect_state(dashboard, "ready")
    assert dashboard.verdict.startswith(verdict)
    assert (dashboard.value("param.r"), dashboard.value("param.c")) == (r, 2.25)
    assert dashboard.page.evaluate("trophic.view.text") == TEXT
    assert "Traceback" not in dashboard.page.inner_text("body") + server.log


def test_a_worker_killed_during_a_request(own_page, own_server):
    own_page.show(VIEW)
    (worker,) = psutil.Process(own_server.process.pid).children()
    worker.suspend()  # so the request is certain to be unanswered when it dies
    try:
        with own_page.page.expect_request("**/_trophic/view"):
            own_page.page.evaluate("trophic.change({'param.r': 9})")
        assert own_page.page.get_attribute("body", "data-state") != "ready"
    finally:
        worker.kill()
    expect_recovery(own_page, own_server, 9, "The orbit ends")


def test_the_server_restarted_under_an_open_page(own_page, own_server):
    own_page.show(VIEW | {"param.r": 9})
    own_server.__exit__()
    try:
        own_page.page.evaluate("trophic.change({'param.r': 2.4})")
        expect_state(own_page, "stale")
        assert "not answering" in own_page.page.inner_text("#status")
    finally:
        own_server.__enter__()
    expect_recovery(own_page, own_server, 2.4, "Steady state")


def test_a_huge_upload_is_explained(own_page):
    own_page.press("New model")
    file = {"name": "paper.pdf", "mimeType": "application/pdf", "buffer": bytes(400_000)}
    own_page.page.set_input_files("#editor-upload input", file)
    expect(own_page.page.locator("#editor-message")).to_contain_text("100,000 bytes")
    own_page.page.click("#editor-cancel")


def test_a_cold_page_is_small_and_a_second_visit_fetches_almost_nothing(browser, own_server):
    page, visits = browser.new_page(), []
    for _ in range(2):
        page.goto("about:blank")
        page.goto(own_server.url)
        page.wait_for_selector(".card.graph .main-svg", timeout=PATIENCE_MS)
        page.wait_for_load_state("networkidle")
        visits.append(page.evaluate(TRANSFERS))
    page.close()
    assert any("plotly" in name and size > 500_000 for name, size in visits[0])
    cold, second = (sum(size for _, size in visit) for visit in visits)
    print(f"Cold: {cold:,} bytes. Second visit: {second:,} bytes.")
    assert cold < 2_500_000
    assert second < 50_000, visits[1]


def test_a_cold_page_is_small_over_plain_http(browser, own_server):
    """Away from loopback, a browser asks for gzip alone."""
    dashboard = Dashboard(browser, own_server.url)
    dashboard.page.wait_for_load_state("networkidle")
    transfers = dashboard.page.evaluate(TRANSFERS)
    dashboard.close()

    def gzipped(url):
        return len(
            urllib.request.urlopen(urllib.request.Request(url, headers={"Accept-Encoding": "gzip"})).read()
        )

    assert sum(gzipped(url) if "-suites/" in url else size for url, size in transfers) < 2_500_000
