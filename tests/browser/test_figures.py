"""SVG and PDF figures, which a Chromium of their own draws."""

import os
import sys
import tempfile

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz import export
from dapviz.core.scenario import Scenario
from dapviz.export import chromium
from dapviz.export.slides import Slide
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import visit

RUNAWAY = [2] * 40, [0] * 39 + [2]  # blind keeps every request waiting to the end

# The real Chromium, but whatever it is told to find or write in one folder, it looks for in another.
CONFINED = """#!{python}
import os, sys
os.execv({real!r}, [{real!r}, *(flag.replace({ours!r}, {its!r}) for flag in sys.argv[1:])])
"""


def slide(**view):
    return [Slide(LinkTarget(Saved(WELCOME, view), "stability", ""))]


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a script")
def test_a_chromium_with_a_temporary_folder_of_its_own_draws_them_too(browser, tmp_path, monkeypatch):
    ours, its, home, program = (tmp_path / name for name in ("ours", "its", "home", "chromium"))
    for folder in (ours, its, home):
        folder.mkdir()
    program.write_text(CONFINED.format(python=sys.executable, real=chromium.path(), ours=str(ours), its=str(its)))
    program.chmod(0o755)
    monkeypatch.setenv("CHROMIUM", str(program))
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setattr(tempfile, "tempdir", str(ours))
    for name, start in {"x.svg": b"<svg", "x.pdf": b"%PDF"}.items():
        (figure,) = export.save(slide(), tmp_path / name)
        assert figure.read_bytes().startswith(start)
    assert not [*ours.glob("dapviz-*"), *home.glob("dapviz-*")]

    monkeypatch.setenv("HOME", str(ours))
    with pytest.raises(Refusal, match="set TMPDIR"):
        export.save(slide(), tmp_path / "y.svg")


@pytest.mark.parametrize("title", ["Donaudampfschifffahrt" * 9, f"A {'確認応答の遅延と予測' * 15} end"])
def test_a_long_title_without_spaces_stays_whole_and_inside_the_figure(title, page, tmp_path):
    (figure,) = export.save(slide(title=title), tmp_path / "x.svg")
    page.goto(figure.as_uri())
    lines = page.locator('text[font-size="17"]')
    assert "".join(lines.all_text_contents()).replace(" ", "") == title.replace(" ", "")
    width = float(page.locator(":root").get_attribute("width"))
    assert all(line.bounding_box()["width"] < width for line in lines.all())


def test_a_figure_can_leave_out_its_captions_and_never_cuts_a_lane_off(browser, tmp_path):
    player = dapviz.show(*RUNAWAY, "blind", d=10)
    player.save(tmp_path / "taught.svg")
    player.save(tmp_path / "bare.svg", captions=False)
    taught, bare = ((tmp_path / name).read_text() for name in ("taught.svg", "bare.svg"))
    for caption in ("costs 1.", "shading shows the requests", "waits too long"):
        assert caption in taught and caption not in bare
    assert f">{dapviz.run('blind', *RUNAWAY, d=10).cost:.2f}<" in bare and 'class="torn"' not in taught
    with pytest.raises(Refusal, match="only a figure"):
        player.save(tmp_path / "page.html", captions=False)


def test_on_a_page_a_lane_that_is_cut_off_says_how_high_it_goes(page, server):
    visit(page, server.link("step_through", Scenario.of(*RUNAWAY, d=10), algorithms=["greedy", "blind"]))
    expect(page.locator('[data-row="blind"] .torn')).to_have_text(f"↑ up to {sum(RUNAWAY[0][:-1])}")
    expect(page.locator(".torn")).to_have_count(1)
