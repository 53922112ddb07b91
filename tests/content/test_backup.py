"""The backup that the browser stores: what it restores, what it says is missing, and what damage does."""

import base64
import json
import zlib

import numpy as np
import pytest

from dapviz.content import backup, toolbar
from dapviz.content.changes import edit_scenario
from dapviz.content.document import Document, Source
from dapviz.content.pictures import commit_edit
from dapviz.content.platforms import APP, SITE
from dapviz.content.tab_state import DAMAGED_BACKUP, TabState
from dapviz.core.scenario import Scenario
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING

LINKED = Saved(Scenario.of([4, 0, 2]), {"title": "From a link"})


def restarted(backup_text, is_new_link=False):
    tab = TabState()
    tab.restore_and_open_link(lambda: LINKED, backup_text, is_new_link)
    return tab


def draw(tab, step):
    tab.apply(commit_edit(tab.document.saved(), {"name": "arrivals", "cells": {str(step): 0.1 + step}}))


def test_two_hundred_strokes_on_a_long_record_fit_and_are_restored_exactly():
    random = np.random.default_rng(0)
    tab = TabState(document=Document(Scenario.of(random.integers(30_000, size=4_000), random.random(4_000))))
    for step in range(200):
        draw(tab, step)
    text = tab.write_backup()
    restored = restarted(text)
    assert restored.document.history == tab.document.history and not restored.notices
    assert len(tab.document.history.past) == 200 and len(text) < backup.MAX_CHARACTERS / 10


def test_a_history_that_is_too_large_keeps_its_newest_steps_and_says_so():
    tab, random = TabState(), np.random.default_rng(0)
    for _ in range(8):
        tab.apply(edit_scenario(tab.document.saved(), arrivals=random.random(50_000)))
    text = tab.write_backup()
    restored = restarted(text)
    snapshots = restored.document.history.snapshots
    assert len(text) <= backup.MAX_CHARACTERS and len(snapshots) > 1
    assert snapshots == tab.document.history.snapshots[-len(snapshots) :]
    assert f"lost {9 - len(snapshots)} steps" in restored.notices[0].text


def test_a_new_link_is_opened_on_top_of_the_earlier_work():
    tab = TabState()
    draw(tab, 5)
    restored = restarted(tab.write_backup(), is_new_link=True)
    assert restored.document.saved() == LINKED
    restored.apply(toolbar.UNDO.press(LINKED))
    assert restored.document.scenario == tab.document.scenario


def test_an_upload_that_the_server_has_lost_is_named():
    tab = TabState()
    tab.document.sources["arrivals"] = Source("taxi.csv", b"1")
    assert "no longer has taxi.csv" in restarted(tab.write_backup()).notices[0].text
    tab.restore_and_open_link(lambda: LINKED, tab.write_backup(), is_new_link=False)
    assert tab.document.sources["arrivals"].name == "taxi.csv" and not tab.notices


def test_a_damaged_link_is_remembered_until_the_user_acts():
    tab = TabState()
    tab.restore_and_open_link(lambda: link.decode(link.encode(LINKED)[:-9]))
    assert tab.has_unopened_link and "could not be opened" in tab.notices[0].text and tab.document.saved() == OPENING
    tab.dismiss_notices()
    assert not tab.has_unopened_link


def with_value(path, value):
    content = target = json.loads(zlib.decompress(base64.b64decode(TabState().write_backup())))
    for key in path[:-1]:
        target = target[key]
    target[path[-1]] = value
    return base64.b64encode(zlib.compress(json.dumps(content).encode())).decode()


TOO_MANY_STEPS = base64.b64encode(zlib.compress(bytes(8 * (APP.max_steps + 1)))).decode()


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["version"], 2),
        (["present"], -1),
        (["present"], "0"),
        (["snapshots"], []),
        (["preferences"], {"tools": {"nested": 1}}),
        (["uploads"], [7]),
        (["omitted_steps"], float("inf")),
        (["snapshots", 0, "parameters"], {"d": -1}),
        (["snapshots", 0, "parameters"], {"unknown": 1}),
        (["snapshots", 0, "settings"], []),
        (["snapshots", 0, "story"], "\ud800"),
        (["snapshots", 0, "series", 0], "not base64"),
        pytest.param(["snapshots", 0, "series", 0], TOO_MANY_STEPS, id="too many steps"),
    ],
)
def test_a_damaged_backup_is_reported_and_the_link_is_opened(path, value):
    assert backup.read(with_value(["gesture"], "harmless"), APP)
    tab = restarted(with_value(path, value))
    assert tab.document.saved() == LINKED and tab.notices == [DAMAGED_BACKUP] and not tab.document.history.past


@pytest.mark.parametrize(("platform", "words"), [(APP, "The app has no"), (SITE, "This site has no")])
def test_each_host_says_in_its_own_words_that_a_plugin_is_missing(platform, words):
    tab = TabState(document=Document(platform=platform))
    tab.open(Saved(OPENING.scenario, {"algorithms": ["theirs"]}))
    assert tab.notices[0].text.startswith(f"{words} algorithm called theirs.")
    assert ("--plugin" in tab.notices[0].text) == (platform is APP)
