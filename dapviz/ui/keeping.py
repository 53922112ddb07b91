"""Recent sessions, held on after their tab has gone, so that a reload loses nothing that a link cannot carry.

A tab knows its session by a secret. A link may name it too, but only by a hash, which opens the scenario alone.
"""

import hashlib
import threading
from collections import OrderedDict

from dapviz.ui.state import Session

MOST_SESSIONS, MOST_BYTES = 200, 300_000_000

_sessions: OrderedDict[str, tuple[Session, int]] = OrderedDict()
_lock = threading.Lock()


def public_name(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()[:24]


def keep(session: Session) -> None:
    name = public_name(session.secret)
    with _lock:
        _sessions[name] = session, session.size()
        _sessions.move_to_end(name)
        while len(_sessions) > MOST_SESSIONS or sum(size for _, size in _sessions.values()) > MOST_BYTES:
            _sessions.popitem(last=False)


def find(name: str) -> Session | None:
    with _lock:
        return _sessions[name][0] if name in _sessions else None
