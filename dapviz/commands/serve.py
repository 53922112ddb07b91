"""`dapviz` with no command: the app."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from dapviz.core import checks

PACKAGE = Path(__file__).resolve().parents[1]


def main(flags: Namespace) -> None:
    from click import Abort
    from streamlit.web import cli as streamlit  # the other commands do without these

    # A wheel carries the app inside the package; a checkout has it beside.
    app = next(path for path in (PACKAGE / "_app" / "app.py", PACKAGE.parent / "app.py") if path.exists())
    options = ["--server.address", flags.host]
    if flags.port is not None:
        options += ["--server.port", str(checks.as_whole(flags.port, "the port", 1, 65535))]
    if flags.no_browser:
        options += ["--server.headless", "true"]
    # In this process, so that the pages see the plugins that were loaded.
    with suppress(Abort):  # Ctrl-C, which is how a server is meant to end
        streamlit.main(["run", str(app), *options], standalone_mode=False)
