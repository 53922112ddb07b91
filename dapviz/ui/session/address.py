"""The query in the app's address bar, which holds the scenario and the settings so that it can be shared as a link."""

import secrets
from collections.abc import Mapping
from typing import Any

from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice
from dapviz.teaching.examples import OPENING, first_visit
from dapviz.ui.session import cache, state

SCENARIO, KEPT = "s", "kept"  # the query holds either a link's token, or the id of a scenario in the server's cache
SLOW_TO_ENCODE = 10_000  # steps


def read_query(query: Mapping[str, Any]) -> Saved:
    """Return the scenario and settings that a URL's query describes. An empty query describes a first visit.

    The query holds either the encoded scenario or, under `KEPT`, the id of a large scenario in the server's cache.
    """
    if token := query.get(SCENARIO):
        return link.decode(str(token))
    if not query.get(KEPT):
        return first_visit()
    if saved := cache.LARGE_SCENARIOS.get(str(query[KEPT])):
        return saved
    raise Refusal("its scenario was too large for a link, and the server no longer holds it. Open its file")


def query_for(page: str) -> dict[str, str]:
    """Return the query that lets the address bar of `page` serve as a link to the current scenario and settings.

    A scenario that is too large for a link is put in the server's cache, and the query holds its id under `KEPT`. On
    the Practice page the query holds only the exercise, because students hand that link in.
    """
    if page == practice.PAGE and (token := link.encode(practice.link_contents(state.document().view))):
        return {SCENARIO: token}
    saved = state.saved()
    # Encoding can be slow, so the last query is reused until the scenario or the settings change.
    previous, query = state.notes().get("address", (OPENING, {}))
    if saved != previous:
        # If a long scenario was too large for a link and its series are unchanged, skip the slow attempt to encode it.
        same_series = previous.scenario.series_digest == saved.scenario.series_digest
        was_too_large = KEPT in query
        is_still_too_large = was_too_large and same_series and saved.scenario.steps > SLOW_TO_ENCODE
        query = _encode_query(saved, is_still_too_large)
        state.notes()["address"] = saved, query
    if KEPT in query:
        cache.LARGE_SCENARIOS.put(query[KEPT], saved)
    return query


def _encode_query(saved: Saved, is_known_too_large: bool) -> dict[str, str]:
    """Return a URL query that encodes `saved` or, if that is too large for a link, that holds a new random id.

    The scenario that the app opens with needs no query.
    """
    if saved == OPENING:
        return {}
    if not is_known_too_large and (token := link.encode(saved)):
        return {SCENARIO: token}
    return {KEPT: secrets.token_hex(12)}


def token(page: str) -> str | None:
    """Return the token for a link to this page, or None if the scenario is too large for a link."""
    query = query_for(page)
    return query.get(SCENARIO) if query else link.encode(state.saved())
