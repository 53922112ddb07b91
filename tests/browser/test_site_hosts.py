"""The static site on hosts that restrict it, fail, stall or replace it with a new build."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect

from dapviz.teaching.examples import OPENING
from tests.browser import static_site
from tests.browser.harness import PATIENCE, ROOT, spot
from tests.browser.static_site import go_to, rest, shows_what_the_library_computes, visit

STALL = 16_000  # ms: longer than the page waits before it reports a stalled download
MANUAL = (ROOT / "docs/site.md").read_text(encoding="utf-8")
(DOCUMENTED_POLICY,) = re.findall(r"^Content-Security-Policy: (.*)$", MANUAL, re.MULTILINE)
(DOCUMENTED_SANDBOX,) = re.findall(r'sandbox="[^"]*"', MANUAL)

# Firefox before version 114 ignores a worker's options, and so runs a module as a classic script.
WITHOUT_MODULE_WORKERS = "window.Worker = class extends Worker { constructor(url) { super(url); } }"
RECORD_EXPLANATION_IN_EACH_FRAME = """
window.explanationWasVisible = false;
(function check() {
    window.explanationWasVisible ||= document.getElementById("startup-problem")?.checkVisibility() ?? false;
    requestAnimationFrame(check);
})();"""


def explanations(page):
    """Locate the causes that the page shows for its failure to start."""
    return page.locator("#startup-problem li").filter(visible=True)


def assert_explains_only(page, cause):
    expect(explanations(page)).to_contain_text([cause])
    expect(explanations(page)).to_have_count(1)
    expect(page.locator("main")).to_be_hidden()


def raise_a_bar(page):
    page.mouse.click(*spot(page, "Arrivals", 6.5, OPENING.scenario.steps, 0.9))
    page.wait_for_function("dapvizChannel.pending.length === 1")


def reload_and_find_the_raised_bar(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Reload the page").click()
    expect(rest(page).locator("#status")).to_be_hidden()
    assert shows_what_the_library_computes(page).arrivals[6] > OPENING.scenario.arrivals[6]


def redeploy(site):
    """Replace every digest in the site's file names and pages, as a build of changed code does."""
    for path in [*site.glob("static-*"), *site.glob("runtime/*")]:
        path.rename(path.with_name(path.name.replace("-", "-new-", 1) if path.is_dir() else f"new-{path.name}"))
    for html in site.rglob("index.html"):
        modified = html.stat().st_mtime + 60  # Last-Modified counts only whole seconds
        html.write_bytes(html.read_bytes().replace(b"static-", b"static-new-").replace(b"runtime/", b"runtime/new-"))
        os.utime(html, (modified, modified))


def test_a_page_opened_as_a_file_says_that_it_needs_a_server(served, page):
    page.goto((served / static_site.SUB_PATH / "index.html").as_uri())
    assert_explains_only(page, "opened as a file")


@pytest.mark.parametrize(("sandbox", "is_cause_known"), [("", False), ("allow-scripts", True)])
def test_a_sandboxed_frame_says_what_it_must_allow(host, page, sandbox, is_cause_known):
    page.goto(f"{host.base}/licences.txt")
    page.set_content(f'<iframe sandbox="{sandbox}" src="{host.link()}" width="900" height="700"></iframe>')
    shown = explanations(page.frame_locator("iframe"))
    expect(shown.filter(has_text="allow-scripts allow-same-origin")).to_be_visible()
    assert (shown.count() == 1) == is_cause_known


def test_the_site_starts_in_a_frame_with_the_documented_sandbox(host, page):
    page.goto(f"{host.base}/licences.txt")
    page.set_content(f'<iframe {DOCUMENTED_SANDBOX} src="{host.link()}" width="1300" height="700"></iframe>')
    frame = rest(page.frames[1])
    expect(frame.locator("#status")).to_be_hidden()
    expect(frame.locator("main .picture .plot > svg").first).to_be_visible()


@pytest.mark.parametrize("file", ["main.js", "morph.js", "startup.js", "site.css"])
def test_a_file_that_fails_to_load_leaves_an_explanation(host, page, file):
    host.faulty_path, host.fault = file, "missing"
    page.goto(host.link())
    expect(explanations(page).filter(has_text="did not load")).to_be_visible()


def test_slow_scripts_show_no_explanation_until_they_stall_and_the_site_recovers(host, new_page):
    page = new_page(reusable=False)
    page.add_init_script(RECORD_EXPLANATION_IN_EACH_FRAME)
    page.clock.install()
    host.faulty_path = "main.js"
    host.gate.clear()
    page.goto(host.link(), wait_until="commit")
    expect(page.locator("footer")).to_be_visible()
    page.clock.run_for(1000)
    assert not page.evaluate("explanationWasVisible")

    page.clock.fast_forward(STALL)
    assert_explains_only(page, "did not load")
    host.gate.set()
    expect(page.locator("main .picture .plot > svg").first).to_be_visible()
    expect(explanations(page)).to_have_count(0)


def test_a_browser_that_cannot_parse_a_script_is_told_that_it_is_too_old(host, browser):
    with browser.new_page() as page:  # The `page` fixture would fail the test on the SyntaxError.
        page.route("**/main.js", lambda route: route.fulfill(body="future syntax", content_type="text/javascript"))
        page.goto(host.link())
        assert_explains_only(page, "too old")


@pytest.mark.parametrize("imitation", [WITHOUT_MODULE_WORKERS, "delete window.DecompressionStream"])
def test_a_browser_that_lacks_a_feature_is_told_that_it_is_too_old(host, browser, imitation):
    with browser.new_page() as page:
        page.add_init_script(imitation)
        page.goto(host.link())
        assert_explains_only(page, "too old")


def test_the_site_works_under_the_documented_security_policy(host, new_page):
    host.extra_headers["Content-Security-Policy"] = DOCUMENTED_POLICY
    page, violations = new_page(reusable=False), []
    page.on("console", lambda message: "Security Policy" in message.text and violations.append(message.text))
    shows_what_the_library_computes(visit(page, host.link()))
    go_to(page, "Proofs")
    chart = page.locator("[data-kind=chart]").first
    chart.scroll_into_view_if_needed()
    expect(chart).to_contain_text("adaptive pays")
    chart.hover()
    with page.expect_download(timeout=PATIENCE):
        chart.locator(".modebar-btn").first.click()
    assert not violations


@pytest.mark.parametrize(
    ("needed", "allowed"),
    [
        ("script-src 'self' blob:", "script-src 'self'"),
        ("connect-src 'self' blob:", "connect-src 'self'"),
        (" 'wasm-unsafe-eval'", ""),
        (" 'unsafe-inline'", ""),
        ("default-src 'self'", "default-src 'self'; worker-src 'none'"),
    ],
)
def test_a_stricter_security_policy_is_named_as_the_cause(host, page, needed, allowed):
    host.extra_headers["Content-Security-Policy"] = DOCUMENTED_POLICY.replace(needed, allowed)
    page.goto(host.link())
    assert_explains_only(page, "Content-Security-Policy blocks")
    expect(page.locator("#startup-problem pre")).to_have_text(DOCUMENTED_POLICY)


def test_after_a_redeploy_a_reload_gets_the_new_build_and_keeps_the_work(served, page, tmp_path):
    shutil.copytree(served, tmp_path / "served")
    with static_site.hosting(tmp_path / "served") as host:
        host.drops_query = True
        host.extra_headers["Cache-Control"] = "max-age=600"  # as on GitHub Pages
        host.gate.clear()
        page.goto(host.link("explore"))
        expect(page.locator("#status")).to_contain_text("Downloading")
        raise_a_bar(page)
        redeploy(tmp_path / "served" / static_site.SUB_PATH)
        host.gate.set()
        expect(page.locator("#status")).to_contain_text("If the site has been updated")
        reload_and_find_the_raised_bar(page)


def test_a_stalled_download_offers_a_reload_that_keeps_the_work(host, page):
    host.gate.clear()
    page.goto(host.link("explore"))
    expect(page.locator("#status")).to_contain_text("Downloading")
    raise_a_bar(page)
    expect(page.locator("#status")).to_contain_text("stalled", timeout=PATIENCE)
    host.faulty_path = "no such file"  # The stalled request stays open, and new requests succeed.
    reload_and_find_the_raised_bar(page)
