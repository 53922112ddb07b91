from pathlib import Path

import pytest

from dapviz.core.scenario import Scenario
from dapviz.sharing import urls
from dapviz.sharing.scenario_file import Saved

SAVED = Saved(Scenario.of([1, 0, 2]), {})


def test_the_pages_of_a_link_are_those_of_the_app():
    assert set(urls.PAGES) == {page.stem for page in (Path(__file__).parents[2] / "pages").glob("*.py")}


@pytest.mark.parametrize(
    ("url", "folder", "page", "base"),
    [
        ("https://example.org", "", "", "https://example.org"),
        ("http://practice", "", "", "http://practice"),
        ("https://example.org/practice", "", "practice", "https://example.org"),
        ("https://example.org/dapviz", "", "", "https://example.org/dapviz"),
        ("https://example.org/dapviz/", "", "", "https://example.org/dapviz"),
        ("https://example.org/dapviz/proofs", "", "proofs", "https://example.org/dapviz"),
        ("https://example.org/dapviz/proofs/", "", "proofs", "https://example.org/dapviz"),
        ("http://practice/", "", "", "http://practice"),
        ("https://example.org/learn/", "learn", "", "https://example.org/learn"),
        ("https://example.org/learn/learn/", "learn", "learn", "https://example.org/learn"),
        ("https://example.org/learn", "/learn/", "", "https://example.org/learn"),
        ("https://example.org/learn/learn", "learn", "learn", "https://example.org/learn"),
        ("file:///home/lecture.html#2/practice", "", "practice", urls.LOCAL),
    ],
)
def test_the_folder_of_the_app_is_no_page(url, folder, page, base):
    assert urls.page_and_base(url, folder) == (page, base)


def test_only_an_address_of_ones_own_computer_is_local():
    assert all(map(urls.is_local, [urls.LOCAL, "http://localhost", "http://[::1]:80/a", "http://0.0.0.0:8501"]))
    assert not any(map(urls.is_local, ["https://localhost.example.org", "https://example.org/localhost"]))


@pytest.mark.parametrize(("page", "path"), [("proofs", "/proofs/"), ("", "/")])
def test_a_link_opens_the_same_with_a_slash_after_its_page(page, path):
    base = "https://example.org/dapviz"
    plain, slashed = urls.address(base, page, SAVED), urls.address(base, page, SAVED, trailing_slash=True)
    assert plain.startswith(f"{base}/{page}?s=") and slashed.startswith(f"{base}{path}?s=")
    assert urls.parse_link(plain) == urls.parse_link(slashed) == (SAVED, page, base)


def test_a_folder_called_practice_is_not_the_practice_page():
    base = "https://example.org/practice"
    assert urls.parse_link(urls.address(base, "", SAVED)) == (SAVED, "", base)
    exercise = Saved(SAVED.scenario, {"practice.kind": "opt", "practice.seed": "7"})
    assert urls.parse_link(urls.address(base, "practice", exercise, trailing_slash=True)) == (
        exercise,
        "practice",
        base,
    )
