"""Losses, structure, what-ifs and whether a failure lasts."""

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import acks, choose, draw, lane, press, saved_in, says, scenario_in, show_more, visit
from tests.browser.settings_panel import open_settings


def marked(page, name):
    return float(page.locator(f'[data-row="{name} losses"] .losses').get_attribute("data-total"))


def test_from_a_search_to_its_costliest_decision_a_fork_and_the_reopened_link(new_page, server):
    page = visit(new_page(), server.welcome("search"))
    says(page, "A first look, before you search: adaptive pays")
    press(page, "Go to the costliest decision")
    found = scenario_in(page)
    plain = dapviz.run("adaptive", found.arrivals, found.prediction, d=20)
    step = int(dapviz.losses(found.arrivals, plain.acks, 20).argmax())
    expect(page.locator(".player")).to_have_attribute("data-step", str(step))
    expect(page.locator(".sentence")).to_contain_text("In hindsight,")

    press(page, "here instead")
    first = {step: step not in plain.acks}
    fork = dapviz.run("adaptive", found.arrivals, found.prediction, d=20, overrides=first)
    assert acks(page, "adaptive, what if") == fork.acks != plain.acks == acks(page, "adaptive")
    expect(page.locator(".plot")).to_contain_text(f"final cost {abs(fork.cost - plain.cost):.2f}")
    expect(page.locator(".sentence")).to_contain_text("The final cost is")
    expect(page.locator(".sentence")).not_to_contain_text("In hindsight")
    page.keyboard.press("ArrowRight")
    press(page, "here instead")
    assert len(saved_in(page).view["fork.adaptive"]) == 2

    other = visit(new_page(), page.url)
    assert acks(other, "adaptive, what if") == acks(page, "adaptive, what if") != fork.acks
    press(other, "Undo the what-if")
    assert acks(other, "adaptive, what if") == fork.acks
    press(other, "Undo the what-if")
    expect(lane(other, "adaptive, what if")).to_have_count(0)


def test_the_lane_in_focus_or_every_lane_shows_losses_that_add_up(page, server):
    expect(visit(page, server.welcome()).locator(".losses")).to_have_count(1)
    expect(page.locator(".caption")).to_contain_text(
        "The loss against OPT is 0.45, and all of it comes from the ack sent when the budget runs out"
    )
    draw(page, "robust", 10, 60)
    expect(page.locator('[data-row="robust stretches"]')).to_contain_text("greedy")
    show_more(page, "All losses")
    expect(page.locator(".losses")).to_have_count(4)
    for name in ("greedy", "blind", "adaptive", "robust"):
        run = dapviz.run(name, WELCOME.arrivals, WELCOME.prediction, d=20)
        assert marked(page, name) == pytest.approx(run.cost - run.opt)
    page.get_by_text("Does it last when repeated?").click()
    says(page, "at 500 copies")
    press(page, "What is guaranteed?")
    press(page, "See the proof")
    says(page, "robust pays at most")


def test_a_lane_of_ones_own_is_not_called_wrong_for_a_tied_optimum(page, server):
    show_more(visit(page, server.link("", Scenario.of([5, 0, 1] + [0] * 7, d=10), algorithms=["timer"])), "My own acks")
    expect(page.locator(".caption")).to_contain_text("waiting too long")
    for step in (0, 2):
        draw(page, "own", step, 10)
    assert (acks(page, "own"), acks(page, "OPT")) == ([0, 2], [2])
    expect(page.locator(".caption")).to_contain_text("these acks are optimal")
    expect(open_settings(page).get_by_role("textbox", name="timeout")).to_be_visible()
    expect(page.get_by_role("slider", name="λ")).to_have_count(0)


def test_a_proof_follows_a_drawing_and_opens_a_round_that_overspends(page, server):
    says(visit(page, server.welcome("proofs")), "the bound is 242.36 and the actual cost is 9.55")
    draw(page, "OPT", 2, 60)
    says(page, "In steps 0 to 4: 1.55 (what the round costs) ≤ 1.71")
    says(page, "predicted to cost 1.55. Its budget is 1.1 times that: 1.71")
    press(page, "Open a round that overspends")
    page.keyboard.press("ArrowRight")
    says(page, "adaptive sends an early ack")
    press(page, "Back to my scenario")
    draw(page, "Arrivals", 7, 60, 5 / 6)
    drawn = scenario_in(page)
    says(page, f"the actual cost is {dapviz.run('adaptive', drawn.arrivals, drawn.prediction, d=20).cost:.2f}")
    press(page, "3. Surprises total at most η", "radio")
    says(page, f"≤ {dapviz.eta(drawn.arrivals, drawn.prediction, 20).value:.2f} (η). The claim holds")
    choose(page, "Bound", "adaptive: any input")
    says(page, "adaptive pays at most 2+2/λ = 22 times OPT")
