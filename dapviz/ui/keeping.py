"""What the server holds on to after a tab has gone, so that a reload loses nothing that a link cannot carry.

A session, with its history and uploads, is known only to its own tab, by a secret. An address names a snapshot:
one scenario and view, which never change.
"""

import hashlib
import secrets
import threading
from collections import OrderedDict

from dapviz.sharing.scenario_file import Saved
from dapviz.ui.state import Session

MOST_SESSIONS, MOST_BYTES = 200, 300_000_000
MOST_SNAPSHOTS, MOST_SNAPSHOT_STEPS = 2_000, 6_000_000

_sessions: OrderedDict[str, tuple[Session, int]] = OrderedDict()
_snapshots: OrderedDict[str, Saved] = OrderedDict()
_lock = threading.Lock()
_salt = secrets.token_hex()  # so that nobody can work out a name, and ask whether it is here


def keep_session(session: Session) -> None:
    with _lock:
        _sessions[session.secret] = session, session.size()
        _sessions.move_to_end(session.secret)
        while len(_sessions) > MOST_SESSIONS or sum(size for _, size in _sessions.values()) > MOST_BYTES:
            _sessions.popitem(last=False)


def find_session(secret: str) -> Session | None:
    with _lock:
        return _sessions[secret][0] if secret in _sessions else None


def _name_of(saved: Saved) -> str:
    content = _salt, saved.scenario.series_digest, saved.scenario.parameters, saved.view
    return hashlib.sha256(repr(content).encode()).hexdigest()[:24]


def _snapshot_steps() -> int:
    """Snapshots that differ only in their view share one scenario."""
    return sum({id(saved.scenario): saved.scenario.steps for saved in _snapshots.values()}.values())


def keep_snapshot(saved: Saved) -> str:
    name = _name_of(saved)
    with _lock:
        _snapshots.setdefault(name, saved)
        _snapshots.move_to_end(name)
        while len(_snapshots) > MOST_SNAPSHOTS or _snapshot_steps() > MOST_SNAPSHOT_STEPS:
            _snapshots.popitem(last=False)
    return name


def find_snapshot(name: str) -> Saved | None:
    """One that busier users have pushed out is still found while a session stands just there."""
    with _lock:
        if name in _snapshots:
            return _snapshots[name]
        current = [session.saved() for session, _ in _sessions.values()]
    return next((saved for saved in current if _name_of(saved) == name), None)
