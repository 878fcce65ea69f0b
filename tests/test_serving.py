import json
import socket
import subprocess
import sys
import time
import urllib.request

import pytest

from tests.harness import ROOT, SERVE, Server


def ask(server, view):
    body = json.dumps({"view": view, "shapes": {}, "lastTab": "", "width": 400}).encode()
    return json.load(urllib.request.urlopen(f"{server.url}/_trophic/view", body, timeout=120))


@pytest.mark.parametrize(
    "command",
    [
        ("app.py", "--port", "{port}", "--workers", "1"),
        ("-m", "gunicorn", "app:server", "--bind", "127.0.0.1:{port}", "--no-control-socket"),
    ],
)
def test_every_way_to_start_serves_pictures(command):
    with Server((sys.executable, *command)) as server:
        deadline = time.monotonic() + 180
        while "waiting" in (answer := ask(server, {})) and time.monotonic() < deadline:
            pass
        assert len(answer["cards"]) == 2


def test_the_page_is_told_while_kernels_compile(tmp_path):
    with Server((*SERVE, "--workers", "1"), TROPHIC_CACHE_DIR=tmp_path) as server:
        assert ask(server, {})["waiting"].startswith("Compiling")


def test_a_port_in_use_is_a_one_line_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [part.format(port=taken.getsockname()[1]) for part in SERVE]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1
    assert "Try another --port" in result.stderr


def test_the_dockerfile_passes_hadolint():
    hadolint = f"{sys.prefix}/bin/hadolint"
    result = subprocess.run([hadolint, ROOT / "Dockerfile"], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")
