import re

import pytest
from playwright.sync_api import expect

from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.gallery import CASES
from tests.browser.harness import acks, choose, lane, press, says, settle, spot, visit


def test_own_cuts_can_be_illegal_and_can_reach_eta(page, server):
    visit(page, server.link("prediction_error", Scenario.of([9, 1, *[0] * 8, 1], [9, 500, *[0] * 8, 1])))
    page.mouse.click(*spot(page, "partition", 0.5, 11))
    says(page, "In step 0, OPT costs")
    page.get_by_text("Try your own cuts").click()
    says(page, "0.81 short of η")
    for time, words in (
        (1, "You have reached η = 0.91"),
        (5, "short of η"),
        (7, "steps 5 to 6 is not legal"),
        (7, "short of η"),
    ):
        page.mouse.click(*spot(page, "partition", time, 11))
        settle(page)
        says(page, words)
    press(page, "A correction can raise it")
    expect(page.get_by_text("Both optima cost the same")).to_be_in_viewport()


def test_an_interval_splits_when_drawn_on_and_algorithm_3_can_be_stepped(page, server):
    visit(page, server.link("stability", Scenario.of([], [1, 0, 0, 2] + [0] * 6, d=10, lam=0.2)))
    assert acks(page, "plan") == [3]
    page.mouse.click(*spot(page, "Prediction", 0.5, 10))
    settle(page)
    assert acks(page, "plan") == [0, 3]
    press(page, "Start from OPT")
    says(page, "at step 0. An extra ack there would save 0.9")
    assert acks(page, "plan") == [3]
    press(page, "Add the next ack")
    assert acks(page, "plan") == [0, 3]


def test_a_card_opens_the_player_at_its_decisive_step(page, server):
    case = next(case for case in CASES if case.name == "price_of_blocks")
    expect(visit(page, server.link("failure_cases")).locator(".plot")).to_have_count(4)
    expect(page.locator(".annotation")).to_have_count(4)
    page.get_by_role("radio", name="robust", exact=True).click()
    page.locator(f".st-key-do-open-{case.name} button").click()
    expect(page.locator(".player")).to_have_attribute("data-step", str(case.decisive_step(case.race())))
    expect(page.locator(".sentence")).to_contain_text("start a new block")


def test_a_whole_game_against_each_opponent(page, server):
    visit(page, server.welcome("play"))
    for step, keys in ((0, "a"), (1, "w" * 22), (23, "w")):
        says(page, f"Step {step}:")
        page.keyboard.type(keys)
    says(page, "comes from waiting too long")
    expect(lane(page, "You")).to_have_attribute("data-acks", "0 23")
    press(page, "Play on from the costliest decision")
    says(page, "waiting, at a cost of")

    page.get_by_text("The paper's adversary").click()
    for step, key in enumerate("wwaa"):
        says(page, f"Step {step}:")
        page.keyboard.press(key)
    says(page, "2.020 ≥ OPT + η/λ = 1.030 + 0.030/0.1 = 1.330")

    page.get_by_text("The classic adversary").click()
    says(page, "The adversary sends 50 requests")
    for key in "ssa":
        page.keyboard.press(key)
    says(page, "Step 21:")
    press(page, "Go on like this to the end")
    says(page, "You paid 70.00 and OPT 35.50: a ratio of 1.97")
    press(page, "Let randomized play")
    says(page, "the average over all draws is 1.44")
    press(page, "The adversary sees it", "radio")
    says(page, "a ratio of 1.98")

    page.get_by_text("Your scenario").click()
    choose(page, "Who plays", "adaptive")
    says(page, "adaptive paid 9.55 and OPT 9.10")


def test_a_class_plays_a_titled_scenario_to_its_end_in_present(page, server):
    view = {"title": "Guess", "note": "Ack now?", "play.opponent": "own"}
    visit(page, server.link("play", Scenario.of([1, 0, 2, 0], d=10), **view) + "&present")
    words = page.locator(".presenting .words")
    expect(words).to_contain_text("Guess Ack now?")
    for key, step in (("PageDown", 1), ("PageDown", 2), ("PageUp", 1), ("w", 2)):
        page.keyboard.press(key)
        expect(words).to_contain_text(f"Step {step}:")
    page.locator(".presenting").get_by_role("button", name="Ack (A)").click()
    page.keyboard.press("PageDown")
    expect(words).to_contain_text("You paid 1.20 and OPT 1.20")
    page.keyboard.press("Escape")
    expect(page.get_by_role("note")).to_contain_text("Ack now?")


def test_a_clicker_goes_through_the_claims_of_a_presented_proof(page, server):
    visit(page, server.link("proofs", WELCOME, title="Why") + "&present")
    words = page.locator(".presenting .words")
    expect(words).to_contain_text(re.compile(r"Why.*adaptive.*1\. Only surprises", re.DOTALL))
    for key, claim in (
        ("PageDown", "2. The plan"),
        ("PageDown", "3. Surprises"),
        ("PageUp", "2. The plan"),
        ("PageUp", "1. Only surprises"),
    ):
        page.keyboard.press(key)
        expect(words).to_contain_text(claim)
    expect(page.locator('.presenting [data-row="Arrivals"]')).to_be_visible()


@pytest.mark.parametrize(
    ("name", "view", "last_words"),
    [
        ("prediction_error", {}, "In any interval"),
        ("stability", {}, "This is the paper's Algorithm 3"),
        ("proofs", {}, "Source:"),
        ("proofs", {"focus": "robust", "proof.bound": "consistency", "proof.link": "d"}, "Source:"),
    ],
)
def test_the_picture_and_its_explanation_fit_a_laptop_screen(new_page, server, name, view, last_words):
    page = visit(new_page(viewport={"width": 1366, "height": 768}), server.link(name, WELCOME, **view))
    picture, explanation = page.locator(".plot").first, page.get_by_text(last_words)
    expect(picture).to_be_in_viewport(ratio=1)
    expect(explanation).to_be_in_viewport(ratio=1)
    assert picture.bounding_box()["y"] < explanation.bounding_box()["y"]
