"""The exported lecture, with no dapviz behind it, and the figures."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

import dapviz
from dapviz import cli, export
from dapviz.algorithms.registry import BUILT_IN
from dapviz.export.slides import Slide
from dapviz.teaching import lecture
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import acks, lane, spot


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    (file,) = export.save(list(map(Slide, lecture.slides())), tmp_path_factory.mktemp("demo") / "index.html")
    return file


def turn_to(page, number):
    while (now := int(page.locator(".deck[data-number]").get_attribute("data-number"))) != number:
        page.keyboard.press("Shift+PageDown")
        expect(page.locator(".deck")).to_have_attribute("data-number", str(now + 1))


def shows(page, name, steps):
    expect(lane(page, name)).to_have_attribute("data-acks", " ".join(map(str, steps)))


def test_from_a_file_the_lecture_is_live_and_agrees_with_python(new_page, demo):
    page = new_page(offline=True)
    page.goto(demo.as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text("When should you acknowledge?")
    for step in (2, 5, 9):  # nothing waits at step 5, and the closing ack is added
        page.mouse.click(*spot(page, "own", step + 0.5, 20))
    shows(page, "own", [2, 9, 19])
    own_cost = dapviz.cost(lecture.FIRST_SCENARIO.arrivals, [2, 9, 19], 10)
    expect(page.locator('[data-row="own"] .headline')).to_contain_text(f"{own_cost:.2f}")
    expect(page.get_by_text("waits too long")).to_have_count(0)  # this annotation described the saved acks

    turn_to(page, 2)
    exercise = dapviz.exercise("opt", lecture.SEED)
    expect(lane(page, "OPT")).to_have_count(0)
    expect(page.get_by_role("button", name="Worked solution")).to_have_count(0)
    for count, step in enumerate(exercise.solution, 1):
        page.mouse.click(*spot(page, "answer", step + 0.5, 12))
        page.get_by_role("button", name="Check").click()
        mark = exercise.mark(exercise.solution[:count])
        expect(page.locator(".feedback")).to_have_text(f"{mark.feedback} Score: {mark.score:.0%}.")
    page.get_by_role("button", name="Worked solution").click()
    expect(page.locator(".who")).to_have_text("OPT")

    turn_to(page, 3)
    for key in ("ArrowRight", "PageDown", "PageDown", "PageUp", "PageDown", "PageDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator(".player")).to_have_attribute("data-step", "5")
    assert (acks(page, "greedy"), acks(page, "OPT")) == ([4], [])
    page.keyboard.press("End")
    page.keyboard.press("PageDown")
    expect(page.locator(".deck")).to_have_attribute("data-number", "4")

    turn_to(page, 6)
    page.get_by_role("slider", name="Noise").fill("0.6")
    shows(page, "blind", dapviz.run("blind", WELCOME.arrivals, dapviz.perturb(WELCOME.arrivals, 0.6), d=20).acks)

    turn_to(page, 13)
    page.get_by_role("button", name="Ack here instead").click()
    fork = dapviz.run("adaptive", WELCOME.arrivals, WELCOME.prediction, d=20, overrides={33: True})
    shows(page, "adaptive, what if", fork.acks)
    page.keyboard.press("End")
    expect(page.locator('[data-row="adaptive, what if"] .headline')).to_have_text(f"{fork.cost:.2f}")
    page.get_by_role("button", name="Undo the what-if").click()
    expect(lane(page, "adaptive, what if")).to_have_count(0)

    turn_to(page, 14)
    for line in BUILT_IN["adaptive"].pseudocode:
        expect(page.locator("aside.rule")).to_contain_text(line.text)
    expect(page.locator("aside.rule")).to_contain_text("gain: The most delay cost")
    expect(page.locator("aside.rule")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="Open in the app")).to_have_count(0)


def answer(page, exercise):
    row_place = 0 if exercise.is_between_steps else 0.5
    for step in exercise.solution:
        page.mouse.click(*spot(page, "answer", step + row_place, exercise.steps))


def link_to_hand_in(page):
    page.get_by_role("button", name="Link to hand in").click()
    expect(field := page.get_by_role("textbox", name="Link to hand in")).to_be_visible()
    return field.input_value()


@pytest.mark.parametrize("app", [None, "https://example.org/dapviz"])
def test_an_exported_answer_outlasts_a_reload_and_is_marked_from_any_of_its_links(new_page, tmp_path, app):
    exercises = [dapviz.exercise(kind, "Łukasz 007") for kind in ("opt", "eta", "stable")]
    (file,) = export.save([Slide(each.shared(), app=app) for each in exercises], tmp_path / "home work.html")
    page = new_page(offline=True, reusable=False)
    page.goto(file.as_uri())
    for number, exercise in enumerate(exercises, 1):
        turn_to(page, number)
        answer(page, exercise)
    link_to_hand_in(page)  # waits for the last click's write to the address, which would race with ours
    page.goto(f"{file.as_uri()}#1")
    expect(page.locator(".deck")).to_have_attribute("data-number", "1")
    page.reload()
    links = []
    for number in (1, 2, 3):
        turn_to(page, number)
        page.get_by_role("button", name="Check").click()
        expect(page.locator(".feedback")).to_contain_text("Score: 100%")
        links += [link_to_hand_in(page), page.evaluate("location.href")]
        if app:
            assert page.get_by_role("link", name="Open in the app").get_attribute("href") == links[-2]
            assert links[-2].startswith(f"{app}/practice/?s=")

    (tmp_path / "class.csv").write_text("".join(f"Student {row},{link}\n" for row, link in enumerate(links)))
    assert cli.main(["mark", str(tmp_path / "class.csv"), "--out", str(tmp_path / "marks.csv")]) == 0
    marks = pd.read_csv(tmp_path / "marks.csv")
    assert marks["kind"].tolist() == ["opt", "opt", "eta", "eta", "stable", "stable"]
    assert set(marks["seed"]) == {"Łukasz 007"} and set(marks["score"]) == {1}

    other_tab = new_page(offline=True, reusable=False)
    other_tab.goto(links[1])
    shows(other_tab, "answer", exercises[0].solution)


def test_from_a_static_server_it_works_in_a_sandboxed_frame(page, demo):
    frame = '<iframe src="index.html#8" sandbox="allow-scripts" width="1000" height="640"></iframe>'
    (demo.parent / "course.html").write_text(frame)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=demo.parent)) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            page.goto(f"http://127.0.0.1:{server.server_port}/course.html")
            inside = page.frame_locator("iframe")
            expect(inside.locator('[data-row="partition"]')).to_contain_text(re.compile(r"η\s*= 0.55"))
            inside.get_by_role("button", name="Next scenario").click()
            assert "#9/practice/?s=" in link_to_hand_in(inside)
            page.keyboard.press("PageDown")
            expect(inside.get_by_role("heading", level=1)).to_have_text("Trust, with a budget")
        finally:
            server.shutdown()


def test_figures_are_clean_vectors_and_save_goes_by_the_ending(browser, tmp_path):
    dapviz.show(WELCOME.arrivals, WELCOME.prediction, d=20).save(tmp_path / "x.svg")
    figure = ElementTree.parse(tmp_path / "x.svg").getroot()
    words = "".join(figure.itertext())
    assert figure.tag.endswith("svg") and "9.55" in words and not re.search("drag|click", words, re.IGNORECASE)
    assert "times OPT" in words and "the solid part is for acks" in words
    assert "rule: greedy" in words and "◆ a round's target" in words
    smallest = min(float(each.get("font-size")) for each in figure.iter() if each.get("font-size"))
    assert smallest / float(figure.get("width")) > 1 / 60
    (pdf,) = export.save(list(map(Slide, lecture.slides()[:3])), tmp_path / "x.pdf")
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 3 and b"/Subtype /Image" not in pdf.read_bytes()
