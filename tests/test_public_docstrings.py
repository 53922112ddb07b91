"""Every public name has a NumPy-style docstring that `help` shows, and whose example is correct."""

import doctest
import inspect
import pydoc
import re

import pytest

import dapviz

pytestmark = pytest.mark.parametrize("name", dapviz.__all__)


def sections_of(docstring):
    """Map the title of each underlined section to the section's text."""
    _, *titles_and_texts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring)
    return dict(zip(titles_and_texts[::2], titles_and_texts[1::2], strict=True))


def test_help_shows_the_parameters_the_result_and_an_example(name):
    public = getattr(dapviz, name)
    docstring = inspect.getdoc(public)
    sections = sections_of(docstring)
    assert ">>>" in sections.get("Examples", "")
    assert docstring.splitlines()[0] in pydoc.render_doc(f"dapviz.{name}")
    if inspect.isclass(public):  # users catch the exception and the warning, and never call them
        return
    assert "Returns" in sections
    entries = re.findall(r"(?m)^(\S[^:\n]*)", sections.get("Parameters", ""))
    documented = {parameter.strip(" *\\") for entry in entries for parameter in entry.split(",")}
    assert documented == set(inspect.signature(public).parameters)


def test_the_example_is_correct(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # an example may write a file
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(getattr(dapviz, name)), {}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    results = runner.run(example, out=report.append)
    assert results.attempted and not results.failed, "".join(report)
