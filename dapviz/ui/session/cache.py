"""Data that the server keeps after a tab has closed, because it is too large for the browser or for a link."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from cachetools import LRUCache

from dapviz.content.document import Source
from dapviz.content.history import Snapshot
from dapviz.sharing.scenario_file import Saved

Entry = TypeVar("Entry")
MIN_ENTRY_BYTES = 50_000  # every entry counts as at least this large, which limits the number of entries


class SizedCache(Generic[Entry]):
    """A thread-safe cache of limited size. When it is full, the least recently used entries are evicted."""

    def __init__(self, max_bytes: int, size_of: Callable[[Entry], int]) -> None:
        self._entries: LRUCache[str, Entry] = LRUCache(max_bytes, lambda entry: max(MIN_ENTRY_BYTES, size_of(entry)))
        self._lock = threading.Lock()

    def put(self, key: str, entry: Entry) -> None:
        """Store an entry, unless it is larger than the whole cache."""
        with self._lock, suppress(ValueError):
            self._entries[key] = entry

    def get(self, key: str) -> Entry | None:
        with self._lock:
            return self._entries.get(key)


def size_of_uploads(sources: dict[str, Source]) -> int:
    return sum(len(source.data) for source in sources.values())


def size_of_scenario(saved: Saved) -> int:
    return Snapshot(saved.scenario, saved.view).size


# Each tab's uploaded files, keyed by a secret that only the tab's browser knows.
UPLOADS = SizedCache(300_000_000, size_of_uploads)
# Scenarios that are too large for a link, keyed by the id in `?kept=`.
LARGE_SCENARIOS = SizedCache(100_000_000, size_of_scenario)
