"""Every task of the lesson, done as it is told; and the ways from screen to screen."""

import json

import numpy as np

from dapviz.charts import lesson as pictures
from dapviz.content.pages import PAGES
from dapviz.teaching.lesson import CORE, OPTIONAL_CHAPTERS, SCREENS, chapters_offered, key_for, place_of
from dapviz.teaching.lesson.keys import RECAP
from dapviz.teaching.lesson.screen import Attempt
from dapviz.teaching.practice import KINDS
from tests.teaching.test_lesson import on


def drawing(name, cells):
    def attempt(scenario):
        counts = getattr(scenario, name).copy()
        counts[list(cells)] = list(cells.values())
        return Attempt(scenario.changed(**{name: counts}))

    return attempt


def stepping_to(event, name, column="event"):
    def attempt(scenario):
        trace = Attempt(scenario).run(name).trace
        return Attempt(scenario, at=int(trace.index[trace[column].str.startswith(event)][0]))

    return attempt


AS_TOLD = {
    9: drawing("arrivals", {14: 1}),
    1: lambda scenario: Attempt(scenario, [4, 11, 19]),
    2: drawing("arrivals", {1: 6}),
    3: stepping_to("delay limit", "greedy"),
    10: drawing("arrivals", {6: 0}),
    11: drawing("prediction", {10: 5, 11: 3}),
    4: drawing("arrivals", {12: 6}),
    12: drawing("prediction", {9: 6}),
    13: drawing("prediction", {0: 3, 1: 0}),
    14: drawing("prediction", {0: 5}),
    5: lambda scenario: Attempt(scenario, [1]),
    15: lambda scenario: Attempt(scenario, [4, 5]),
    6: drawing("prediction", {1: 3}),
    7: stepping_to("budget limit", "adaptive"),
    17: stepping_to("round's target", "adaptive"),
    30: drawing("arrivals", {1: 9}),
    35: lambda scenario: Attempt(scenario, at=18),
    42: drawing("prediction", {10: 0, 11: 0}),
    25: drawing("prediction", {1: 1}),
    19: lambda scenario: Attempt(scenario.changed(lam=0.35)),
    20: drawing("prediction", dict.fromkeys(range(16), 11)),
    8: drawing("prediction", {1: 3}),
    21: drawing("prediction", {10: 0, 11: 0}),
    22: drawing("arrivals", dict.fromkeys(range(20), 2)),
}


@on(screen for screen in SCREENS.values() if screen.picture not in pictures.DIAGRAMS)
def test_a_task_notices_when_it_is_done_and_not_before(screen):
    done = AS_TOLD[screen.key](screen.scenario)
    assert screen.task.is_done(done) and not screen.task.is_done(Attempt(screen.scenario, at=max(0, done.at - 1)))


# What the first frame that completes a task must say. The other diagrams' tasks end at their last frame.
AT_THE_GOAL = {28: "ratio of **2.00**", 29: "the same average, **1.58**", 34: "has switched", 40: "**1 ack**"}


@on(screen for screen in SCREENS.values() if screen.picture in pictures.DIAGRAMS)
def test_a_diagram_can_be_sent_and_its_task_done(screen):
    diagram = pictures.diagram(screen.key)
    frames, last = json.loads(json.dumps(diagram.as_data(), allow_nan=False))["frames"], len(diagram.frames) - 1
    assert not any("{" in frame["words"] for frame in frames), "a figure was not filled in"
    goal = next(at for at in range(last + 1) if screen.task.is_done(Attempt(screen.scenario, (), at, at == last)))
    if words := AT_THE_GOAL.get(screen.key):
        assert words in frames[goal]["words"] and words not in frames[goal - 1]["words"]
    else:
        assert goal == last > 0


@on(screen for screen in SCREENS.values() if screen.picture == "coverage")
def test_a_request_is_called_covered_only_once_its_bar_is_full(screen):
    frames = pictures.diagram(screen.key).frames
    full = frames[0].right[0]["lines"][0]["share"]
    covered = [row for frame in frames for row in frame.right[0]["rows"] if row["figure"] == "covered"]
    for row in covered + frames[-1].right[0]["rows"]:
        assert sum(part["share"] for part in row["parts"]) >= full


@on(filter(pictures.is_drawable, SCREENS.values()))
def test_a_screen_survives_any_drawing(screen):
    random = np.random.default_rng(0)
    for most in (0, 1, 20):
        arrivals, prediction = random.integers(0, most + 1, (2, screen.scenario.steps))
        attempt = Attempt(screen.scenario.changed(arrivals=arrivals, prediction=prediction))
        assert screen.task.is_done(attempt) in (True, False) and len(pictures.picture(screen, attempt).rows) > 1


def test_the_screens_of_old_links_keep_their_topics():
    topics = (
        "trade-off, OPT, Greedy, trusting fails, η, Stable, budget, Robustness, receiver, twice OPT, prediction, "
        "Counting, max and the min, τ, legal, early ack, runs out, price of an error, λ trades, Fooled, prudent, "
        "Which algorithm, Adding up"
    )
    for key, topic in enumerate(topics.split(", "), start=1):
        screen = SCREENS[key_for(key)]
        assert topic in {16: screen.idea, 18: place_of(screen).chapter.name}.get(key, screen.title)
    for key, topic in {31: "left for greedy", 32: "takes λ", 33: "doubles it", 43: "takes λ", 36: "2 + 5λ"}.items():
        assert topic in SCREENS[key_for(key)].title + SCREENS[key_for(key)].idea
    assert all(key_for(key) != CORE[0].key for key in range(1, 45) if key != CORE[0].key)


def test_links_lead_to_pages_that_exist_and_to_every_kind_of_exercise():
    links = [link for screen in SCREENS.values() for link in screen.links]
    assert {link.page for link in links} <= PAGES.keys()
    assert {link.settings["practice.kind"] for link in links if link.page == "practice"} == set(KINDS)


def test_every_way_leads_to_the_recap_and_every_optional_chapter_is_offered():
    assert len(SCREENS) == len(CORE) + sum(len(chapter.screens) for chapter in OPTIONAL_CHAPTERS)
    assert [chapter for screen in CORE for chapter in chapters_offered(screen)] == list(OPTIONAL_CHAPTERS)
    for key in SCREENS:
        way = [key]
        while way[-1] != RECAP and len(way) <= len(SCREENS):
            way.append(place_of(SCREENS[way[-1]]).onward)
        assert way[-1] == RECAP
