"""Work runs beside the request that asked for it, so that a request can leave, and work nobody waits for can stop."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field

from engine.kernels.activity import is_compiling

_PATIENCE_SECONDS = 0.8
_THREADS = 8

_current = threading.local()


class AbandonedError(Exception):
    """Nobody is waiting for this work any more."""


@dataclass
class _Job:
    future: Future[bytes] = field(init=False)
    waiters: int = 0
    abandoned: bool = False


def checkpoint() -> Callable[[float], None]:
    """A `progress` callback for long work, which stops it once its job is abandoned."""
    job: _Job | None = getattr(_current, "job", None)

    def check(_: float) -> None:
        if job and job.abandoned:
            raise AbandonedError

    return check


class Jobs:
    """Identical requests in flight share one job."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_THREADS, "job")
        self._running: dict[bytes, _Job] = {}
        self._lock = threading.RLock()

    def result(self, key: bytes, work: Callable[[], bytes], has_left: Callable[[], bool]) -> bytes | None:
        """The result of `work`; or None if the asker has left, or should ask again after a compilation."""
        job, deadline, left = self._join(key, work), time.monotonic() + _PATIENCE_SECONDS, False
        try:
            while not wait([job.future], timeout=0.05).done:
                if (left := has_left()) or (time.monotonic() > deadline and is_compiling()):
                    return None
            return job.future.result()
        finally:
            with self._lock:
                job.waiters -= 1
                job.abandoned = left and not job.waiters

    def _join(self, key: bytes, work: Callable[[], bytes]) -> _Job:
        with self._lock:
            job = self._running.get(key)
            if job is None or job.abandoned:
                job = self._running[key] = _Job()
                job.future = self._pool.submit(self._run, key, job, work)
            job.waiters += 1
            return job

    def _run(self, key: bytes, job: _Job, work: Callable[[], bytes]) -> bytes:
        _current.job = job
        try:
            checkpoint()(0)
            return work()
        finally:
            with self._lock:
                if self._running.get(key) is job:
                    del self._running[key]
