"""A real server and a real browser, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[1]
PATIENCE_MS = 180_000  # the very first picture waits for a compilation
SERVE = (sys.executable, "-m", "trophic", "serve", "--port", "{port}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """Runs `command` until the `with` block ends."""

    def __init__(self, command=SERVE, cwd=ROOT, **environment):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [str(part).format(port=self.port) for part in command]
        self._options = {
            "cwd": cwd,
            "env": os.environ | {name: str(value) for name, value in environment.items()},
        }
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115

    def __enter__(self):
        self.process = subprocess.Popen(self._command, stdout=self._log, stderr=self._log, **self._options)
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline and self.process.poll() is None:
            try:
                if urllib.request.urlopen(f"{self.url}/health", timeout=30).read() == b"OK":
                    return self
            except OSError:
                time.sleep(0.03)
        self.process.kill()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read()


@contextmanager
def chromium():
    names = (os.environ.get("TROPHIC_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


class Dashboard:
    """The page, driven as a visitor drives it. `problems` collects errors and requests to other hosts."""

    def __init__(self, browser, url, size=(1366, 768), **context):
        self.page = browser.new_context(viewport={"width": size[0], "height": size[1]}, **context).new_page()
        self.url, self.problems = url, []
        self.page.on(
            "console", lambda message: message.type == "error" and self.problems.append(message.text)
        )
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        own = (url.split("#")[0].rstrip("/"), "data:", "blob:")
        self.page.on(
            "request", lambda request: request.url.startswith(own) or self.problems.append(request.url)
        )
        self.page.goto(url)
        self.settle()

    def close(self):
        self.page.context.close()

    def settle(self, state="ready"):
        """Wait until the page has answered the last change and drawn it."""
        for _ in range(2):
            self.page.wait_for_timeout(80)
            self.page.wait_for_function(_SETTLED, timeout=PATIENCE_MS)
        assert self.page.get_attribute("body", "data-state") == state, self.page.inner_text("main")

    def show(self, view):
        self.page.evaluate("view => trophic.replace(view)", view)
        self.settle()

    def menu(self, title, entry):
        self.page.locator("header summary", has_text=title).click()
        self.page.get_by_role("button", name=entry).click()

    def field(self, key):
        """A field under More is unfolded first."""
        field = self.page.locator(f'[data-field="{key}"]')
        field.evaluate("field => field.closest('details')?.setAttribute('open', '')")
        return field

    def value(self, key):
        return float(self.field(key).locator("input[type=text]").input_value())

    def type(self, key, text, state="ready"):
        box = self.field(key).locator("input[type=text]")
        box.fill(str(text))
        box.press("Enter")
        self.settle(state)

    def choose(self, key, label):
        self.field(key).locator("button.dash-dropdown").click()
        exact = self.page.get_by_role("option", name=label, exact=True)
        self.page.get_by_role("option").first.wait_for()
        (exact if exact.count() else self.page.get_by_role("option", name=label).first).click()
        self.settle()

    def tick(self, key):
        self.field(key).locator("input").click()
        self.settle()

    def press(self, name, state="ready"):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle(state)

    def open_tab(self, title):
        self.page.get_by_role("tab", name=title).click()
        self.settle()
        expect(self.page.get_by_role("tab", name=title)).to_have_attribute("aria-selected", "true")

    def text(self, card):
        return self.page.inner_text(f"#card-{card}")

    @property
    def verdict(self):
        return self.page.inner_text("#verdict")

    def plot(self, name, script):
        """Run `script`, a function of the Plotly element of the graph `name`."""
        return self.page.locator(f'[id=\'{{"graph":"{name}"}}\'] .js-plotly-plot').evaluate(script)

    def legend(self, name):
        return self.plot(name, "plot => plot.data.filter(trace => trace.showlegend).map(trace => trace.name)")

    def span(self, name, axis):
        return self.plot(name, f"plot => plot._fullLayout.{axis}.range")

    def pixel(self, name, x, y):
        return self.plot(
            name,
            f"""plot => {{
                const box = plot.getBoundingClientRect(), {{xaxis, yaxis}} = plot._fullLayout;
                return [box.x + xaxis._offset + xaxis.d2p({x}), box.y + yaxis._offset + yaxis.d2p({y})];
            }}""",
        )

    def click(self, name, x, y):
        self.page.mouse.move(*self.pixel(name, x, y))
        self.page.wait_for_timeout(100)  # Plotly clicks what it last saw hovered
        self.page.mouse.down()
        self.page.mouse.up()
        self.settle()

    def drag(self, start, end, steps=5):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()
        self.settle()

    def on_slider(self, key, share):
        track = self.field(key).locator(".dash-slider-track").bounding_box()
        return track["x"] + share * track["width"], track["y"] + track["height"] / 2


_SETTLED = """() => ["ready", "stale"].includes(document.body.dataset.state)
    && [...document.querySelectorAll(".card.graph")].every(card => card.querySelector(".main-svg"))"""
