import numpy as np
from playwright.sync_api import expect

import dapviz
from tests.browser.harness import choose, fill, go_to, press, says, scenario_in, upload, visit
from tests.io.exchanges import CAPTURES, answered
from tests.io.files import pcap


def test_the_two_demos_get_opposite_answers_and_a_cost_too_fine_for_the_clock_gets_none(page, server):
    press(visit(page, server.welcome("your_data")), "Sensors on a schedule")
    says(page, "A prediction helps: over")
    press(page, "Visitors at random")
    says(page, "There is a trade")
    expect(page.get_by_text("A prediction helps")).to_have_count(0)
    fill(page, "An ack is worth a wait of", "1ms", "textbox")
    expect(page.get_by_role("alert")).to_contain_text("too coarse")
    expect(page.get_by_text("Does a prediction help?")).to_have_count(0)
    fill(page, "An ack is worth a wait of", "40ms", "textbox")
    press(page, "Open the worst window")
    says(page, "the worst window for")
    opened = scenario_in(page)
    assert opened.parameters.d == 20 and dapviz.opt(opened.arrivals, 20).ack_cost > 100
    expect(page.locator(".clock").first).to_contain_text("09:0")


def test_a_typed_cost_outlasts_a_new_file_and_the_receiver_is_judged_at_it(page, server):
    press(visit(page, server.welcome("your_data")), "Sensors on a schedule")
    says(page, "only a suggestion")
    fill(page, "An ack is worth a wait of", "80ms", "textbox")
    upload(page, "delayed.pcap", (CAPTURES / "delack_40ms_long.pcap").read_bytes())
    says(page, "it costs 1.500 times")  # each segment has an ack of its own, and waits 40 ms
    expect(page.get_by_role("textbox", name="An ack is worth a wait of")).to_have_value("80ms")
    expect(page.get_by_text("only a suggestion")).to_have_count(0)
    expect(page.locator(".dv-scores tr", has_text="Real receiver").first).to_contain_text("1.500")
    upload(page, "counts.txt", b"3 0 1 4 " * 20)
    says(page, "your cost of 80ms does not apply")


def test_the_verdicts_are_the_same_after_a_visit_to_explore_with_the_receivers_timer(page, server):
    times = np.arange(100) * 100.0
    upload(visit(page, server.welcome("your_data")), "delayed.pcap", pcap(sorted(answered(times, times + 40))))
    says(page, "A prediction does not help here")
    notices = page.locator(".dv-notice").all_inner_texts()
    press(page, "See where it lost")
    assert scenario_in(page).parameters.count == 2
    go_to(page, "Your data")
    expect(page.locator(".dv-notice")).to_have_text(notices)


def test_a_prediction_from_a_second_file_must_have_the_same_step(page, server):
    press(visit(page, server.welcome("your_data")), "Sensors on a schedule")
    choose(page, "Predict it from", "Another file")
    second = page.get_by_role("textbox", name="Or paste").last
    second.fill("time,count\n08:00,1\n08:05,2\n08:10,3")
    second.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("set the same step width")
    second.fill("7 0 9")
    second.press("Control+Enter")
    press(page, "Open in Explore")
    assert scenario_in(page).prediction.tolist() == [7, 0, 9]
