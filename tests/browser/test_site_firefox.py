"""The static site in Firefox. Every other browser test uses Chromium."""

import os
import warnings

import pytest

import dapviz
from dapviz.sharing import urls
from tests.browser import firefox
from tests.browser.static_site import AT_REST

ROBUST_ACKS = """[...document.querySelectorAll("[data-kind=timeline]")]
    .map((picture) => picture.shadowRoot.querySelector('[data-row="robust"] .acks')?.dataset.acks)[0] ?? null"""


@pytest.fixture
def tab(tmp_path):
    if not firefox.path():
        problem = "THE FIREFOX TEST DID NOT RUN: install Firefox, or set FIREFOX to its path"
        if os.environ.get("CI"):
            pytest.fail(problem)
        warnings.warn(problem, stacklevel=1)
        pytest.skip(problem)
    with firefox.running(tmp_path) as running:
        yield running


def test_python_starts_and_a_chip_adds_the_lane_that_the_library_computes(host, tab):
    tab.goto(host.link("explore"))
    tab.wait_for(AT_REST)
    assert tab.evaluate(ROBUST_ACKS) is None

    tab.click("//*[@data-toggles-settings][@aria-expanded]")
    tab.click("//*[@role='checkbox'][normalize-space()='robust']")
    tab.wait_for(AT_REST)
    scenario = urls.parse_link(tab.evaluate("location.href")).saved.scenario
    d, lam = scenario.parameters.d, scenario.parameters.lam
    expected = dapviz.run("robust", scenario.arrivals, scenario.prediction, d=d, lam=lam).acks
    assert [int(step) for step in tab.evaluate(ROBUST_ACKS).split()] == expected
