"""Keeps a library on one long-lived thread that Python owns.

QGIS runs algorithms on Qt's threads, where Python's thread-local storage is torn down between
calls. pyproj 3.7 crashes on that, and matplotlib is not safe on two threads at once.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .chunks import UNWATCHED, Work

Result = TypeVar("Result")


class OwnThread:
    def __init__(self, library: str) -> None:
        self._pool = ThreadPoolExecutor(1, thread_name_prefix=f"trapnet-{library}")

    def run(self, task: Callable[[], Result], work: Work = UNWATCHED) -> Result:
        """Wait for `task`. It must not return an object of the library."""
        return work.wait_for(self._pool.submit(task))
