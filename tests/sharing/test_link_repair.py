import base64
import itertools
import re
from urllib.parse import quote

import pytest

from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import link_repair, urls
from dapviz.sharing.scenario_file import Saved

BASE = "https://example.org/my-class_2"
SCENARIOS = [Saved(Scenario.of(range(steps)), {"title": "Week 1"}) for steps in range(30, 38)]
LINKS = [urls.address(BASE, "proofs", saved) for saved in SCENARIOS]


def proofpoint_v2(url):
    target = re.sub(r"[^A-Za-z0-9./]", lambda match: f"-{ord(match[0]):02X}", url).replace("/", "_")
    return f"https://urldefense.proofpoint.com/v2/url?u={target}&d=DwMFaQ&c={'c' * 22}&m={'m' * 43}&s={'s' * 43}&e="


def proofpoint_v3(url):
    removed = base64.urlsafe_b64encode("".join(re.findall(r"[%#*]", url)).encode()).decode().rstrip("=")
    return f"https://urldefense.com/v3/__{re.sub(r'[%#*]', '*', url)}__;{removed}!!AbCdEf!{'s' * 40}$"


def safe_links(url):
    return f"https://safelinks.example.com/?url={quote(url, safe='')}&data=05%7C02&reserved=0"


def break_lines(text, width=76, gap="\n"):
    return gap.join(text[start : start + width] for start in range(0, len(text), width))


WRAPPERS = [proofpoint_v2, proofpoint_v3, safe_links]
CHANGES = {
    **{wrap.__name__: wrap for wrap in WRAPPERS},
    **{
        f"{inner.__name__} in {outer.__name__}": lambda url, inner=inner, outer=outer: outer(inner(url))
        for inner, outer in itertools.product(WRAPPERS, repeat=2)
    },
    **{f"{wrap.__name__} in lines": lambda url, wrap=wrap: break_lines(wrap(url)) for wrap in WRAPPERS},
    "proofpoint_v2 in HTML": lambda url: proofpoint_v2(url).replace("&", "&amp;"),
    "proofpoint_v3 with one slash": lambda url: proofpoint_v3(url.replace("://", ":/")),
    "lines": break_lines,
    "short lines": lambda url: break_lines(url, 20, "\r\n"),
    "quoted lines": lambda url: break_lines(url, gap="\n> > "),
    "spaces": lambda url: break_lines(url, gap=" "),
    "Markdown": lambda url: re.sub(r"[_-]", r"\\\g<0>", url),
    "Markdown around proofpoint_v3": lambda url: proofpoint_v3(url).replace("_", r"\_"),
    "Markdown around two wrappers": lambda url: proofpoint_v3(safe_links(url)).replace("_", r"\_"),
    "two wrappers, broken between them": lambda url: break_lines(proofpoint_v3(safe_links(url)), 28),
    "Markdown in lines": lambda url: break_lines(url.replace("_", r"\_")),
    "italics": lambda url: f"_{url}_",
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_link_opens_like_the_original(change):
    for saved, url in zip(SCENARIOS, LINKS, strict=True):
        changed = CHANGES[change](url)
        assert urls.parse_link(changed) == (saved, "proofs", BASE)
        assert [urls.parse_link(found).saved for found in urls.links_in(f"Here: {changed}\nThanks, Ann")] == [saved]


@pytest.mark.parametrize("change", CHANGES)
def test_no_repair_opens_a_link_that_has_lost_characters(change):
    url = LINKS[0]
    for damaged in (url[:-12], url[:120] + url[124:]):
        with pytest.raises(Refusal, match="damaged"):
            urls.parse_link(f"{CHANGES[change](damaged)}\nThanks")


def test_several_broken_links_stay_apart_and_the_words_between_them_are_kept():
    first, second, third = LINKS[:3]
    text = f"{break_lines(first)}\nand then\n{second[:-12]}\nor\n{break_lines(third)}, I hope"
    assert link_repair.repair(text) == f"{first}\nand then\n{second[:-12]}\nor\n{third}, I hope"
    without_scheme = f"https://example.org/notes and {first.removeprefix('https://')}"
    assert link_repair.repair(without_scheme) == without_scheme


def test_proofpoints_own_signature_is_not_taken_for_a_token():
    assert urls.links_in(proofpoint_v2("https://example.org/photo")) == ["https://example.org/photo"]


def test_a_run_of_removed_characters_is_restored():
    removed = base64.urlsafe_b64encode(b"[[]#").decode().rstrip("=")
    wrapped = f"https://urldefense.com/v3/__https://example.org/a**Bb*c__;{removed}!!x!y$"
    assert link_repair.unwrap(wrapped) == "https://example.org/a[[]b#c"
