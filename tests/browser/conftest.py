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


@pytest.fixture
def dashboard(browser, server):
    page = Dashboard(browser, server.url)
    yield page
    page.close()
    assert page.problems == []
