"""What the machine offers."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def cores() -> int:
    """Those that this process may use, which under a batch system are not all."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """Share the items among threads, for work in kernels, which release the interpreter's lock."""
    if (threads := min(cores(), len(items))) < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def in_parts(work: Callable[[slice], None], count: int, most: int) -> None:
    """Share `count` rows evenly, in at `most` so many parts."""
    parts = max(most, 1)
    on_all_cores(work, [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)])
