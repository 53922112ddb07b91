"""The paper's rules as plain plug-in classes, for a user to start from.

They are a user's files, and no modules of ours: each stands alone and uses only the public functions. The tests hold
the kernels to them. They are ASCII, so that a console of any encoding can redirect them into a file.
"""

from importlib import resources

from dapviz.core.checks import as_choice

NAMES = ("greedy", "budget", "adaptive", "robust")


def source(name: str) -> str:
    """The text of a file whose one class, `my_NAME`, decides exactly as the built-in rule does."""
    file = resources.files(__package__) / "template_files" / f"my_{as_choice(name, 'template', NAMES)}.py"
    return file.read_text(encoding="ascii")
