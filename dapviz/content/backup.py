"""A text backup of a whole document, with its undo history, which the browser stores for as long as its tab is open.

Both hosts restore the document from this backup: the app after a reload, a lost connection or a restart of the server,
and the site after a reload or a restart of its Python. A backup is not a file format: one with another version is
ignored, and the address bar supplies the scenario instead.
"""

import base64
import json
import zlib
from typing import Any, NamedTuple

import numpy as np

from dapviz.content.document import Document
from dapviz.content.history import BYTES_PER_STEP, MAX_UNDO_BYTES, MAX_UNDO_STEPS, History, Snapshot
from dapviz.content.platforms import Platform
from dapviz.core.checks import Counts
from dapviz.core.scenario import SERIES, Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import View

VERSION = 1
MAX_CHARACTERS = 2_000_000  # fits in the session storage of every browser
MAX_JSON_BYTES = 2 * MAX_UNDO_BYTES
BYTES_PER_COUNT = 8


class Restored(NamedTuple):
    """A document that was read from a backup, with what the backup could not hold."""

    document: Document
    omitted_steps: int  # undo and redo steps that did not fit
    upload_names: list[str]


def _compress(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, level=1)).decode()


def _decompress(text: str, max_bytes: int) -> bytes:
    """Reverse `_compress`. Raise `ValueError` if the data is incomplete or longer than `max_bytes`."""
    decompressor = zlib.decompressobj()
    data = decompressor.decompress(base64.b64decode(text), max_bytes + 1)
    if len(data) > max_bytes or not decompressor.eof:
        raise ValueError("the data is incomplete or too long")
    return data


def _xor(counts: Counts, reference: Counts) -> Counts:
    """Return the bitwise XOR of two series, or `counts` unchanged if their lengths differ.

    After an edit, the XOR with the previous series is nearly all zeros, so it compresses to a few bytes. Applying the
    same XOR again restores the series exactly.
    """
    if len(counts) != len(reference):
        return counts
    return (counts.view(np.uint64) ^ reference.view(np.uint64)).view(np.float64)


class BackupWriter:
    """Writes the backups of one tab. It caches compressed series, because most of them are the same each time."""

    def __init__(self) -> None:
        self._compressed: dict[tuple[str, str], list[str]] = {}  # by the digests of a scenario and of its reference

    def write(self, document: Document) -> str:
        """Return the document's backup. If it is too large, halve the undo and redo steps until it fits."""
        history = document.history
        text = self._encode(document, history)
        while len(text) > MAX_CHARACTERS and (history.past or history.future):
            # Keep the half of each list that is nearest the present. Rounding down lets a single step be dropped too.
            newer_past = history.past[(len(history.past) + 1) // 2 :]
            nearer_future = history.future[: len(history.future) // 2]
            history = History(history.present, newer_past, nearer_future)
            text = self._encode(document, history)
        return text

    def _encode(self, document: Document, history: History) -> str:
        """Return the document as compressed JSON text, with `history`, which may be shortened, as its undo history."""
        content = {
            "version": VERSION,
            "snapshots": self._encode_snapshots(history.snapshots),
            "present": len(history.past),
            "omitted_steps": len(document.history.snapshots) - len(history.snapshots),
            "preferences": document.preferences,
            "page": document.page,
            "gesture": document.gesture,
            "uploads": [source.name for source in document.sources.values()],
        }
        return _compress(json.dumps(content, separators=(",", ":")).encode())

    def _encode_snapshots(self, snapshots: tuple[Snapshot, ...]) -> list[dict[str, Any]]:
        """Convert the snapshots of the undo history to plain data for a backup.

        Each series is stored as its XOR with the previous snapshot's series, which compresses well. The compressed
        series are cached for the next backup.
        """
        records = []
        new_cache = {}  # replaces the old cache, so that the series of dropped snapshots are forgotten
        previous = Scenario.of([])
        for snapshot in snapshots:
            scenario = snapshot.scenario
            key = scenario.series_digest, previous.series_digest
            if key in self._compressed:
                new_cache[key] = self._compressed[key]
            else:
                differences = [_xor(getattr(scenario, name), getattr(previous, name)) for name in SERIES]
                new_cache[key] = [_compress(difference.tobytes()) for difference in differences]
            records.append(
                {
                    "series": new_cache[key],
                    "parameters": vars(scenario.parameters),
                    "settings": snapshot.settings,
                    "story": snapshot.story,
                    "is_example": snapshot.is_example,
                }
            )
            previous = scenario
        self._compressed = new_cache
        return records


def read(text: str, platform: Platform) -> Restored | None:
    """Restore a document from its backup. Return None if the backup is damaged or has another version."""
    try:
        content = json.loads(_decompress(text, MAX_JSON_BYTES))
        return _decode(content, platform) if content["version"] == VERSION else None
    except (Refusal, ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError, zlib.error):
        return None  # the browser can send anything, so every one of these means a damaged backup


def _decode(content: dict[str, Any], platform: Platform) -> Restored:
    """Build a document from the JSON content of a backup, validating every value."""
    snapshots, present = _decode_snapshots(content["snapshots"], platform), content["present"]
    if not 0 <= present < len(snapshots):
        raise ValueError("the present is not among the snapshots")
    document = Document(platform=platform)
    document.history = History(snapshots[present], snapshots[:present], snapshots[present + 1 :])
    document.preferences = _validate_view(content["preferences"])
    document.page, document.gesture = str(content["page"]), str(content["gesture"])
    return Restored(document, int(content["omitted_steps"]), [_validate_text(name) for name in content["uploads"]])


def _decode_snapshots(records: list[dict[str, Any]], platform: Platform) -> tuple[Snapshot, ...]:
    """Rebuild the snapshots of the undo history from the records in a backup.

    Each series was stored as its XOR with the previous snapshot's series. The data comes from the browser, so raise
    `ValueError` at any size that a real history cannot reach.
    """
    if len(records) > MAX_UNDO_STEPS + 1:
        raise ValueError("too many snapshots")
    snapshots = []
    previous = Scenario.of([])
    max_series_bytes = BYTES_PER_COUNT * platform.max_steps
    # All the series together may fill the undo steps, the redo steps, and a present scenario of the largest size.
    remaining_bytes = 2 * MAX_UNDO_BYTES + BYTES_PER_STEP * platform.max_steps
    for record in records:
        series = {}
        for name, compressed in zip(SERIES, record["series"], strict=True):
            data = _decompress(compressed, min(remaining_bytes, max_series_bytes))
            remaining_bytes -= len(data)
            series[name] = _xor(np.frombuffer(data, np.float64), getattr(previous, name))
        scenario = Scenario.of(**series, **record["parameters"])
        story = _validate_text(record["story"])
        snapshots.append(Snapshot(scenario, _validate_view(record["settings"]), story, bool(record["is_example"])))
        previous = scenario
    return tuple(snapshots)


def _validate_view(view: View) -> View:
    scenario_file.check_view_values(view)
    return view


def _validate_text(text: str) -> str:
    if not scenario_file.is_text(text):
        raise ValueError("the text is too long or is not valid Unicode")
    return text
