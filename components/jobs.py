"""Work runs beside the request that asked for it, so a request can return while a compilation goes on."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from engine.kernels.activity import is_compiling

_PATIENCE_SECONDS = 0.8
_THREADS = 8


class Jobs:
    """Identical requests in flight share one job."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_THREADS, "job")
        self._running: dict[bytes, Future[bytes]] = {}
        self._lock = threading.RLock()

    def result(self, key: bytes, work: Callable[[], bytes]) -> bytes | None:
        """The result of `work`, or None if it is waiting for a compilation and should be asked for again."""
        with self._lock:
            job = self._running.get(key)
            if job is None:
                job = self._running[key] = self._pool.submit(work)
                job.add_done_callback(lambda _: self._forget(key))
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not wait([job], timeout=0.05).done:
            if time.monotonic() > deadline and is_compiling():
                return None
        return job.result()

    def _forget(self, key: bytes) -> None:
        with self._lock:
            del self._running[key]
