"""What a tab and the server hold is bounded."""

import pytest

from dapviz.content.document import Source
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.ui.session.cache import SizedCache, size_of_scenario, size_of_uploads


def test_a_full_cache_drops_what_was_used_longest_ago_and_counts_steps_and_views():
    cache = SizedCache(2_500_000, size_of_scenario)
    cache.put("first", Saved(Scenario.of([1] * 60_000), {}))
    cache.put("view", Saved(Scenario.of([1]), {"fork.greedy": ["x" * 200] * 4_000}))
    assert cache.get("first")
    cache.put("last", Saved(Scenario.of([1] * 60_000), {}))
    assert [name for name in ("first", "view", "last") if cache.get(name)] == ["first", "last"]


def test_an_upload_that_is_larger_than_the_cache_evicts_nothing():
    cache = SizedCache(2_500_000, size_of_uploads)
    cache.put("small", {"arrivals": Source("f", bytes(1_000_000))})
    cache.put("large", {"arrivals": Source("f", bytes(3_000_000))})
    assert cache.get("small") and not cache.get("large")


def test_a_view_may_list_every_step_and_not_much_more():
    steps = Scenario.of([1] * 1_000)
    whole = Saved(steps, {"own.acks": list(range(1_000)), "error.cuts": list(range(1_000))})
    assert link.decode(link.encode(whole)) == whole
    with pytest.raises(Refusal, match=r"list 200,000 values, most of them under 'own\.acks'; the limit for 3 steps"):
        link.decode(link.encode(Saved(Scenario.of([1, 2, 3]), {"own.acks": [0] * 200_000})))
