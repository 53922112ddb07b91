"""Documents that stay in memory after their tab has closed, so that a reload loses nothing that a link cannot carry."""

import threading
from contextlib import suppress

from cachetools import LRUCache

from dapviz.content.document import Document

LEAST_BYTES = 50_000  # every document counts as at least this large, which limits the number of entries


class DocumentCache:
    """A thread-safe cache of limited size. When it is full, the least recently used documents are evicted."""

    def __init__(self, most_bytes: int) -> None:
        self._documents: LRUCache[str, Document] = LRUCache(most_bytes, lambda entry: max(LEAST_BYTES, entry.size()))
        self._lock = threading.Lock()

    def put(self, key: str, document: Document) -> None:
        """A document that is larger than the whole cache is not stored."""
        with self._lock, suppress(ValueError):
            self._documents[key] = document

    def get(self, key: str) -> Document | None:
        with self._lock:
            return self._documents.get(key)


TABS = DocumentCache(300_000_000)  # each tab's latest document, keyed by a secret that only its browser knows
SNAPSHOTS = DocumentCache(100_000_000)  # scenarios that are too large for a link, keyed by the id in `?kept=`
