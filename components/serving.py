"""Serves the application with gunicorn."""

import ctypes
import platform
import socket
import threading
from typing import Any

from flask import Flask

from components.application import create_app
from components.reply import Request, reply
from engine.errors import InputError
from engine.kernels.threads import thread_count

_THREADS_PER_WORKER = 16


def serve(host: str, port: int, workers: int | None = None) -> None:
    _reuse_freed_memory()
    server = create_app().server
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    _check_address(host, port)
    print(f"Trophic is at http://{address}  (Ctrl+C stops it)", flush=True)
    _gunicorn(server, address, workers or min(thread_count(), 4))


def _reuse_freed_memory() -> None:
    """glibc hands every large array back to the system, and faulting it in again takes a fifth of a request."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, top_pad, mmap_threshold, arena_max = -1, -2, -3, -8
        for option, value in {
            trim_threshold: 64 << 20,
            top_pad: 8 << 20,
            mmap_threshold: 24 << 20,
            arena_max: 2,
        }.items():
            ctypes.CDLL(None).mallopt(option, value)


def _check_address(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        cause = str(error.strerror).split(" (")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Try another --port or --host."
        ) from None


def _warm_up(server: Flask) -> None:
    """Load the first screen's kernels while the visitor is still opening the browser."""

    def draw() -> None:
        with server.app_context():
            reply(Request({}))

    threading.Thread(target=draw, daemon=True).start()


def _gunicorn(server: Flask, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    settings: dict[str, Any] = {
        "bind": address,
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS_PER_WORKER,
        "keepalive": 30,
        "timeout": 120,
        "graceful_timeout": 2,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_worker_init": lambda worker: _warm_up(server),
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()
