"""What an exported file holds. tests/browser/test_offline.py uses one."""

import base64
import json
import re
import zlib
from dataclasses import replace

import pytest

import dapviz
from dapviz import cli
from dapviz.algorithms.registry import ALGORITHMS, BUILT_IN
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.export import html
from dapviz.export.slides import Slide
from dapviz.sharing import scenario_file, titles, urls
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching import lecture
from dapviz.teaching.examples import OPENING, WELCOME

SMALL = Scenario.of([1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1], d=20)


def data_in(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])


def views_in(slide):
    return json.loads(zlib.decompress(base64.b64decode(slide["packed"])))


def run_export(*arguments):
    return cli.main(["export", *map(str, arguments)])


def test_each_link_or_file_is_shown_as_its_page_shows_it(tmp_path, capsys):
    pages = ["prediction_error", "stability", "proofs", "step_through", "experiments"]
    links = [urls.address("https://example.org/class", page, Saved(SMALL, {"title": page})) for page in pages]
    (tmp_path / "links.txt").write_text("My links:\n" + "\n".join(links[1:]))
    view = {"overlays": ["partition", "stable"], "algorithms": ["blind", "Someone's"]}
    (tmp_path / "a.json").write_text(scenario_file.dumps(Saved(SMALL, view)))
    run_export(links[0], tmp_path / "links.txt", tmp_path / "a.json", "--out", tmp_path / "out.html")

    slides = data_in((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert [slide["link"] for slide in slides[:5]] == [link.replace("?s=", "/?s=") for link in links]
    first = [views_in(slide)[0] for slide in slides]
    assert [view["kind"] for view in first] == ["still", "still", "still", "player", "explore", "explore"]
    rows = [{row.get("name"): row for row in view["picture"]["rows"]} for view in first]
    edges = dapviz.eta(SMALL.arrivals, SMALL.prediction, 20).edges.tolist()
    assert rows[0]["partition"]["edges"] == rows[5]["partition"]["edges"] == edges
    assert rows[1]["plan"]["acks"] == dapviz.stable_solution(SMALL.prediction, 20).acks
    assert "link" in rows[2] and "stable" in rows[5]
    assert not re.search(r"drag|click", json.dumps([view["picture"]["rows"] for view in first]), re.IGNORECASE)
    remarks = capsys.readouterr().err
    assert "Scenario 5: the page experiments" in remarks and "Scenario 6: there is no algorithm called" in remarks


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_of_links_names_the_line_of_each_that_it_cannot_use(tmp_path, capsys, encoding):
    good, file = urls.address("https://example.org", "", Saved(SMALL, {})), tmp_path / "links.txt"
    text = f"Café\r\n{good}\r\nhttps://example.org/?kept=12ab, https://example.org/proofs\r\n"
    file.write_bytes(text.encode(encoding))
    assert run_export(file, "--out", tmp_path / "out.html") == 0
    printed = capsys.readouterr()
    assert "Wrote 1 scenario" in printed.out
    assert re.findall(r"line 3, link (\d) is left out", printed.err) == ["1", "2"]
    file.write_bytes(f"{text}{good[:-9]}".encode(encoding))
    assert run_export(file, "--out", tmp_path / "out.html") == 1
    assert "line 4: the link is damaged" in capsys.readouterr().err


def test_the_way_back_never_leads_readers_to_their_own_computer_unasked(tmp_path, capsys):
    def links(*arguments):
        assert run_export(*arguments, "--out", tmp_path / "out.html") == 0
        return [slide["link"] for slide in data_in((tmp_path / "out.html").read_text(encoding="utf-8"))]

    local, hosted = (urls.address(base, "", Saved(SMALL, {})) for base in (urls.LOCAL, "https://example.org/dapviz"))
    assert links(local, hosted.replace("/?", "?")) == [None, hosted]
    assert capsys.readouterr().err.count("\n") == 1  # on --app, and none on a page called dapviz
    assert links(hosted, "--app", urls.LOCAL) == [local] and not capsys.readouterr().err


def test_every_exercise_of_the_lecture_can_be_done_in_the_file_and_a_drawing_gets_a_remark():
    assert not [remark for shared in lecture.slides() for remark in Slide(shared).limitations(is_interactive=True)]
    (remark,) = Slide(dapviz.exercise("break", 1).shared()).limitations(is_interactive=True)
    assert "needs the app" in remark


def test_a_scenario_of_60_steps_with_every_algorithm_takes_under_a_tenth_of_2_mb():
    def size(slides):
        return len(html.offline_page(slides).encode())

    arrivals = dapviz.sample("poisson", 60)
    view = {"algorithms": list(BUILT_IN), "overlays": ["partition", "stable", "losses"]}
    full = Slide(LinkTarget(Saved(Scenario.of(arrivals, dapviz.perturb(arrivals, 0.3), d=20), view)))
    least = Slide(LinkTarget(Saved(Scenario.of([1]), {"algorithms": []})))
    once = size([least])
    assert once + 10 * (size([least, full]) - once) < 2_000_000


def test_an_exported_page_carries_its_words_and_a_worked_solution_its_working():
    def words(shared, view=0):
        [slide] = data_in(html.offline_page([Slide(shared)]))
        return views_in(slide)[view]["words"]

    eta, plan = dapviz.eta(WELCOME.arrivals, WELCOME.prediction, 20), dapviz.stable_solution(WELCOME.prediction, 20)
    saved = Saved(WELCOME, {})
    assert f"= {eta.value:.2f}" in words(LinkTarget(saved, "prediction_error"))
    assert f"plan</b> costs <b>{plan.cost:.2f}" in words(LinkTarget(saved, "stability"))
    assert "of claim 4" in words(LinkTarget(saved, "proofs")) and "Ratio to OPT" in words(LinkTarget(saved, "explore"))
    exercise = dapviz.exercise("eta", 1).shared()
    assert not words(exercise) and "The way back" in words(exercise, view=1)


def test_an_export_of_the_first_screen_explains_no_lane_and_still_follows_its_dial():
    [slide] = data_in(html.offline_page([Slide(LinkTarget(OPENING, "explore"))]))
    picture, answers = (views_in(slide)[0][part] for part in ("picture", "answers"))
    assert picture["caption"] is None and all(picture["focus"] in notch for notch in answers["notches"])


def test_text_cannot_break_out_of_the_page():
    hostile = "</title></script><script>alert(1)//<!--"
    slide = Slide(
        LinkTarget(Saved(SMALL, {"title": hostile, "note": hostile})), [replace(ALGORITHMS["greedy"], name=hostile)]
    )
    for page in (html.offline_page([slide]), html.notebook_page(slide)):
        assert data_in(page)[0]["note"] == hostile and page.count("</script>") == 2


def test_a_download_is_named_after_its_title_or_its_numbers():
    assert titles.file_stem(Saved(SMALL, {"title": "../Why η? (part 2)"})) == "why-η-part-2"
    assert titles.file_stem(Saved(SMALL, {"title": "?"})).startswith("dapviz-7-steps-d20-")
    assert titles.file_stem(Saved(SMALL, {})) != titles.file_stem(Saved(SMALL.changed(prediction=[1]), {}))


def test_the_lecture_s_notes_are_true():
    slides = {each.saved.view.get("title"): each.saved.scenario for each in lecture.slides() if each.page != "practice"}
    assert len(slides) == 10

    def run(name, title):
        return running.run(BUILT_IN[name], slides[title])

    assert run("greedy", "greedy can pay double").ratio == pytest.approx(2)
    assert run("blind", "A prediction can help").ratio == 1 < run("greedy", "A prediction can help").ratio
    budget = run("budget", "Trust, with a budget")
    assert budget.trace["event"][budget.acks[0]] == "budget limit"
    assert budget.cost < run("blind", "Trust, with a budget").cost
    missed = slides["How wrong is a prediction?"]
    assert (missed.arrivals - missed.prediction).sum() == 8
    stable = slides["Stable intervals"]
    assert dapviz.stable_solution(stable.prediction, 20, 0.3).cost > dapviz.opt(stable.prediction, 20).cost
    assert (WELCOME.arrivals != WELCOME.prediction).argmax() == 33
    title = "robust: knowing when to stop trusting"
    assert run("robust", title).trace["switched"].any() and run("robust", title).cost < run("adaptive", title).cost


def test_bad_input_is_named_and_writes_nothing(tmp_path, monkeypatch, capsys):
    good, out = urls.address(urls.LOCAL, "", Saved(SMALL, {})), tmp_path / "out.html"
    (tmp_path / "counts.csv").write_text("1\n2\n")
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "none"))
    for arguments, cause in [
        (["--out", out], "at least one"),
        ([good, good[:-9], "--out", out], "link 2: the link is damaged"),
        ([f"{urls.LOCAL}/?kept=abc", "--out", out], "Use the scenario file"),
        ([urls.address(urls.LOCAL, "", Saved(Scenario.of([]), {})), "--out", out], "1 to 100,000 steps"),
        ([tmp_path / "counts.csv", "--out", out], "not a scenario file"),
        ([good, "--out", out, "--app", "example.org"], "must begin with http"),
        ([good, "--out", tmp_path / "no" / "out.html"], "folder does not exist"),
        ([good, "--out", tmp_path / "out.txt"], "must end in"),
        ([good, "--out", tmp_path / "out.svg"], "need Chromium"),
    ]:
        assert run_export(*arguments) == 1 and cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["counts.csv"]
