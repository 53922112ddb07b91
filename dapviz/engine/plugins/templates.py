"""The paper's algorithms as plug-in files, for a user to copy and edit.

The templates are never imported. Each is self-contained and uses only the public API, and the tests check that it
decides exactly as its kernel does. They are ASCII, so that a console with any encoding can redirect them into a file.
"""

from importlib import resources

from dapviz.core.checks import as_choice

NAMES = ("greedy", "budget", "adaptive", "robust")


def source(name: str) -> str:
    """Return the text of a file whose only class, `my_NAME`, decides exactly as the built-in algorithm does."""
    file = resources.files(__package__) / "template_files" / f"my_{as_choice(name, 'template', NAMES)}.py"
    return file.read_text(encoding="ascii")
