"""Spreads work over the cores. Numba's own `parallel=True` is not safe in a server that forks or threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias, TypeVar

from engine.errors import InputError

# Called with the share of the work that is done. It may raise, which stops the work.
Progress: TypeAlias = Callable[[float], None] | None
Task = TypeVar("Task")


def thread_count() -> int:
    """`TROPHIC_THREADS`, or the number of cores that this process may use."""
    if setting := os.environ.get("TROPHIC_THREADS"):
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"TROPHIC_THREADS must be a whole number from 1 up, not '{setting}'.")
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def for_each(work: Callable[[Task], None], tasks: Sequence[Task]) -> None:
    """Do `work` on every task. Each call has threads of its own, so a long one never queues a short one."""
    threads = min(thread_count(), len(tasks))
    if threads <= 1:
        for task in tasks:
            work(task)
        return
    with ThreadPoolExecutor(threads) as pool:
        for _ in pool.map(work, tasks):
            pass
