"""What a tab and the server hold is bounded."""

import pytest

from dapviz.content import document
from dapviz.content.changes import opening
from dapviz.content.document import Document, Source
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.ui.session.cache import DocumentCache


def test_a_full_cache_drops_what_was_used_longest_ago_and_counts_uploads_and_views():
    cache = DocumentCache(2_500_000)
    cache.put("upload", Document(sources={"arrivals": Source("f", bytes(1_000_000))}))
    cache.put("view", Document(view={"fork.greedy": ["x" * 200] * 4_000}))
    assert cache.get("upload")
    cache.put("steps", Document(Scenario.of([1] * 60_000)))
    cache.put("too large for any cache", Document(sources={"arrivals": Source("f", bytes(3_000_000))}))
    assert [name for name in ("upload", "view", "steps") if cache.get(name)] == ["upload", "steps"]


def test_the_settings_that_an_undo_keeps_count_towards_its_limit():
    own = Document()
    for count in range(30):
        own.apply(opening(own.saved(), Scenario.of([count]), "", {"fork.greedy": ["x" * 200] * 10_000}))
    assert 1 < len(own.past) < 30
    assert sum(earlier.size() for earlier in own.past) <= document.MOST_UNDO_BYTES


def test_a_view_may_list_every_step_and_not_much_more():
    steps = Scenario.of([1] * 1_000)
    whole = Saved(steps, {"own.acks": list(range(1_000)), "error.cuts": list(range(1_000))})
    assert link.decode(link.encode(whole)) == whole
    with pytest.raises(Refusal, match=r"list 200,000 values, most of them under 'own\.acks'; the limit for 3 steps"):
        link.decode(link.encode(Saved(Scenario.of([1, 2, 3]), {"own.acks": [0] * 200_000})))
