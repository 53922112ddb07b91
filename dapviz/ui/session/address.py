"""The address bar holds the scenario and the view, so that a link or a restart brings them back."""

import secrets
from collections.abc import Mapping
from typing import Any

from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.ui.session import cache, state
from dapviz.ui.session.document import Document

SCENARIO, KEPT = "s", "kept"
SLOW_TO_ENCODE = 10_000  # steps


def _saved_in(query: Mapping[str, Any]) -> Saved:
    if token := query.get(SCENARIO):
        return link.decode(str(token))
    if not query.get(KEPT):
        return Saved(WELCOME, {})
    if snapshot := cache.SNAPSHOTS.get(str(query[KEPT])):
        return snapshot.saved()
    raise Refusal("its scenario was too large for a link, and the server no longer holds it. Open its file")


def open_link(query: Mapping[str, Any]) -> None:
    try:
        state.restore(_saved_in(query))
    except Refusal as error:
        state.notify("error", f"The link could not be opened: {error}.")


def begin_at(query: Mapping[str, Any]) -> None:
    """Open a link in a new document, where there is nothing to undo."""
    open_link(query)
    state.document().past.clear()


def query() -> dict[str, str]:
    """What the address should hold now: the document itself or, if that is too large, the name of a snapshot."""
    saved = state.saved()
    before, known = state.scratch().get("address", (Saved(WELCOME, {}), {}))
    if saved != before:
        same_series = before.scenario.series_digest == saved.scenario.series_digest
        still_too_large = KEPT in known and same_series and saved.scenario.steps > SLOW_TO_ENCODE
        if saved == Saved(WELCOME, {}):
            known = {}
        elif not still_too_large and (token := link.encode(saved)):
            known = {SCENARIO: token}
        else:
            known = {KEPT: secrets.token_hex(12)}
        state.scratch()["address"] = saved, known
    if KEPT in known:
        cache.SNAPSHOTS.put(known[KEPT], Document(saved.scenario, saved.view))
    return known


def token() -> str | None:
    """None if the scenario is too large for a link."""
    known = query()
    return known.get(SCENARIO) if known else link.encode(state.saved())
