import re
import shutil

import pytest

from tests.docs.outputs import EXAMPLE, PAGES, printed_by

TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
# The layout of --help changes with Python's version.
EXAMPLES = [
    pytest.param(example, id=page.stem)
    for page, text in TEXTS.items()
    for example in EXAMPLE.finditer(text)
    if "--help" not in example["code"]
]


def anchors_of(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.heavy
@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_prints_what_the_manual_shows(example):
    if example["language"] == "sh" and not shutil.which("sh"):
        pytest.skip("there is no sh")
    assert printed_by(example) == example["output"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXTS[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target.read_text(encoding="utf-8")), f"{path}#{anchor}"
