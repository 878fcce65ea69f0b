import pytest

from tests.harness import Dashboard, Server, chromium


@pytest.fixture(scope="package")
def server():
    with Server() as running:
        yield running
    assert "Traceback" not in running.log, running.log


@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def shared_page(browser, server):
    return Dashboard(browser, server.url)


@pytest.fixture
def dashboard(shared_page):
    """The first screen. Loading the page takes seconds, so one page is put back to it for each test."""
    shared_page.page.mouse.up()
    shared_page.page.keyboard.press("Escape")
    shared_page.show({"tab": "phase"})
    yield shared_page
    problems, shared_page.problems[:] = list(shared_page.problems), []
    assert problems == []
