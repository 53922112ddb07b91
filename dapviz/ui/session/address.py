"""The address bar holds the scenario and the view, so that a link or a restart brings them back.

On Practice it holds the exercise alone, because it is handed in. The browser then stores the whole document's query
behind it, for a restart.
"""

import secrets
from collections.abc import Mapping
from typing import Any

from dapviz.content import frame
from dapviz.content.document import Document
from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice
from dapviz.teaching.examples import OPENING, first_visit
from dapviz.ui.session import cache, state

SCENARIO, KEPT = "s", "kept"
SLOW_TO_ENCODE = 10_000  # steps


def _saved_in(query: Mapping[str, Any]) -> Saved:
    if token := query.get(SCENARIO):
        return link.decode(str(token))
    if not query.get(KEPT):
        return first_visit()
    if snapshot := cache.SNAPSHOTS.get(str(query[KEPT])):
        return snapshot.saved()
    raise Refusal("its scenario was too large for a link, and the server no longer holds it. Open its file")


def open_link(query: Mapping[str, Any]) -> None:
    try:
        state.restore(_saved_in(query))
    except Refusal as error:
        state.notify(*frame.unopened(error))


def begin_at(query: Mapping[str, Any]) -> None:
    """Open a link in a new document, where there is nothing to undo."""
    open_link(query)
    state.document().past.clear()


def queries(page: str) -> dict[str, dict[str, str] | None]:
    """For the browser: the `query` of its address, and the one `behind` it if that is not of the whole document."""
    if page == practice.PAGE and (token := link.encode(practice.linked(state.document().view))):
        return {"query": {SCENARIO: token}, "behind": _whole_query()}
    return {"query": _whole_query(), "behind": None}


def resume(query: Mapping[str, Any], behind: Mapping[str, Any] | None) -> None:
    """After a restart. The address comes first, so that an exercise stays even if the scenario behind it is lost."""
    begin_at(query)
    if behind is not None:
        begin_at(behind)


def _whole_query() -> dict[str, str]:
    """The document itself or, if that is too large, the name of a snapshot."""
    saved = state.saved()
    before, known = state.scratch().get("address", (OPENING, {}))
    if saved != before:
        same_series = before.scenario.series_digest == saved.scenario.series_digest
        still_too_large = KEPT in known and same_series and saved.scenario.steps > SLOW_TO_ENCODE
        if saved == OPENING:
            known = {}
        elif not still_too_large and (token := link.encode(saved)):
            known = {SCENARIO: token}
        else:
            known = {KEPT: secrets.token_hex(12)}
        state.scratch()["address"] = saved, known
    if KEPT in known:
        cache.SNAPSHOTS.put(known[KEPT], Document(saved.scenario, saved.view))
    return known


def token(page: str) -> str | None:
    """None if the scenario is too large for a link."""
    known = queries(page)["query"]
    return known.get(SCENARIO) if known else link.encode(state.saved())
