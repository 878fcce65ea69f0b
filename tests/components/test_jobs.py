import threading
import time
from concurrent.futures import ThreadPoolExecutor

from components.jobs import AbandonedError, Jobs, checkpoint


def test_work_stops_when_its_last_asker_leaves():
    stopped = threading.Event()

    def endless():
        check = checkpoint()
        try:
            for _ in range(3000):
                check(0)
                time.sleep(0.01)
        except AbandonedError:
            stopped.set()

    assert Jobs().result(b"key", endless, has_left=lambda: True) is None
    assert stopped.wait(20)


def test_identical_requests_share_work_that_goes_on_for_those_who_stay():
    jobs, calls, release = Jobs(), [], threading.Event()
    waiting = threading.Event()

    def work():
        calls.append(1)
        release.wait(20)
        checkpoint()(1)
        return b"answer"

    with ThreadPoolExecutor(1) as pool:
        staying = pool.submit(jobs.result, b"key", work, waiting.set)
        waiting.wait(20)
        assert jobs.result(b"key", work, lambda: True) is None
        release.set()
        assert (staying.result(), calls) == (b"answer", [1])
