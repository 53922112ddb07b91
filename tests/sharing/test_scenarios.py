import base64
import contextlib
import json
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dapviz
from dapviz import limits
from dapviz.core.scenario import Scenario
from dapviz.sharing import link, scenario_file
from dapviz.sharing.scenario_file import Saved
from tests.instances import DATA

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)
counts = st.lists(st.floats(0, limits.LARGEST_NUMBER) | st.integers(0, 9), max_size=30)
plain = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)
anything = st.recursive(
    plain, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3)
)

VERSION_1 = Saved(
    Scenario.of(
        [1, 0, 0, 1, 10, 0, 0],
        [0, 0, 0.5, 22, 9, 0, 1, 3],
        d=20,
        lam=0.32,
        beta=0.6,
        fallback="randomized",
        z=0.25,
        threshold=0.5,
        seed=7,
    ),
    {"algorithms": ["pdla", "robust"], "step": 4, "focus": "robust", "overlays": ["partition"]},
)


def packed(text):
    return base64.urlsafe_b64encode(zlib.compress(text, 9)).decode()


def document(**changes):
    return json.dumps(json.loads(scenario_file.dumps(VERSION_1)) | changes).encode()


def test_a_file_and_a_link_of_version_1_open_whole():
    assert scenario_file.loads((DATA / "scenario-v1.json").read_bytes()) == VERSION_1
    assert link.decode((DATA / "link-v1.txt").read_text().strip().partition("?s=")[2]) == VERSION_1


def test_a_file_and_a_link_of_version_2_open_whole():
    view = VERSION_1.view | {"algorithms": ["robust", "timer"], "fork.robust": ["ack 0", "wait 4"], "own.acks": [1]}
    saved = Saved(VERSION_1.scenario.changed(count=2.5, timeout=3), view)
    assert scenario_file.loads((DATA / "scenario-v2.json").read_bytes()) == saved
    assert link.decode((DATA / "link-v2.txt").read_text().strip().partition("?s=")[2]) == saved


VERSION_3 = Saved(
    VERSION_1.scenario,
    {
        "title": "Qu’arrive-t-il\u00a0?",
        "note": "A first line.\n" + "And a long second one. " * 10,
        "hide_future": True,
        "practice.kind": "opt",
        "practice.seed": "007",
        "practice.answer.opt": [2, 5],
    },
)


def test_a_file_and_a_link_of_version_3_open_whole():
    assert scenario_file.loads((DATA / "scenario-v3.json").read_bytes()) == VERSION_3
    assert link.decode((DATA / "link-v3.txt").read_text().strip().partition("?s=")[2]) == VERSION_3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor_opens(encoding):
    data = scenario_file.dumps(VERSION_1).replace("\n", "\r\n").encode(encoding)
    assert scenario_file.is_scenario(data) and scenario_file.loads(data) == VERSION_1


@quick
@given(counts, counts, st.floats(1e-3, 1e9), st.integers(0, 2**63 - 1))
def test_a_link_keeps_every_number_exactly(arrivals, prediction, d, seed):
    saved = Saved(Scenario.of(arrivals, prediction, d=d, seed=seed), {"step": 3})
    assert link.decode(link.encode(saved)) == saved


@quick
@given(st.data())
def test_a_damaged_link_is_refused_or_harmless(data):
    token = link.encode(VERSION_1)
    start = data.draw(st.integers(0, len(token)))
    damaged = token[:start] + data.draw(st.text(max_size=3)) + token[start + data.draw(st.integers(0, len(token))) :]
    with contextlib.suppress(ValueError):
        assert link.decode(damaged) == VERSION_1


@quick
@given(
    st.sampled_from(
        [
            "version",
            "parameters",
            "view",
            "arrivals",
            "prediction",
            "d",
            "seed",
            "fallback",
            "z",
            "threshold",
            "count",
            "timeout",
        ]
    ),
    anything,
)
def test_any_value_anywhere_opens_or_is_refused_plainly(key, value):
    top = key in json.loads(document())
    try:
        saved = scenario_file.loads(document(**({key: value} if top else {"parameters": {key: value}})))
    except ValueError:
        return
    assert scenario_file.loads(scenario_file.dumps(saved).encode()) == saved


@pytest.mark.parametrize(
    ("token", "cause"),
    [
        (packed(document(version=scenario_file.VERSION + 1)), "version 4.*upgrade"),
        (packed(document(view={"note": "x" * 2001})), "'note' is over the limit of 2,000"),
        (packed(document(view={"title": "\ud800"})), "not a plain value"),
        (packed(document(arrivals=[1, -1])), r"arrivals\[1\] is negative"),
        (packed(document(arrivals=["1"])), "list of numbers"),
        (packed(document(parameters={"lam": 1})), "λ"),
        (packed(document(arrivals=[0] * (limits.APP_STEPS + 1))), "limit is 100,000"),
        (packed(b" " * 7_000_000), "too much|longer"),
        (packed(b"[" * 100_000), "too much"),
        (packed(b"{}"), "not a dapviz scenario"),
        (link.encode(VERSION_1)[:-12], "damaged"),
        ("A" * 9000, "longer than any"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_link_names_its_cause(token, cause):
    with pytest.raises(ValueError, match=cause):
        link.decode(token)


def test_a_thousand_steps_fit_in_a_link_and_many_more_do_not():
    arrivals = dapviz.sample("poisson", 1000)
    assert len(link.encode(Saved(Scenario(arrivals, dapviz.perturb(arrivals)), {}))) < 2000
    assert link.encode(Saved(Scenario(np.random.default_rng(0).random(2000)), {})) is None
