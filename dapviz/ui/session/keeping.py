"""What the server holds on to after a tab has gone, so that a reload loses nothing that a link cannot carry."""

import threading
from contextlib import suppress

from cachetools import LRUCache

from dapviz.ui.session.document import Document

LEAST_BYTES = 50_000  # that a document is counted as, which limits how many are kept


class Shelf:
    """Documents by name. When it is full, those that were used longest ago are dropped."""

    def __init__(self, most_bytes: int) -> None:
        self._documents: LRUCache[str, Document] = LRUCache(most_bytes, lambda kept: max(LEAST_BYTES, kept.size()))
        self._lock = threading.Lock()

    def keep(self, name: str, document: Document) -> None:
        with self._lock, suppress(ValueError):  # the cache refuses one that is larger than all of it
            self._documents[name] = document

    def find(self, name: str) -> Document | None:
        with self._lock:
            return self._documents.get(name)


OF_TABS = Shelf(300_000_000)  # by the secret that only the tab's own browser knows
SNAPSHOTS = Shelf(100_000_000)  # a scenario and a view that never change, by the name in an address
