"""`dapviz` with no command: serve the app."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from dapviz.core import checks

PACKAGE = Path(__file__).resolve().parents[1]


def main(flags: Namespace) -> None:
    """Run the Streamlit server until the user stops it."""
    # These are imported here because the other commands do not need them.
    from click import Abort
    from streamlit.web import cli as streamlit

    # In a wheel, app.py is inside the package. In a checkout, it is next to the package.
    app = next(path for path in (PACKAGE / "_app" / "app.py", PACKAGE.parent / "app.py") if path.exists())
    options = ["--server.address", flags.host]
    if flags.port is not None:
        options += ["--server.port", str(checks.as_whole(flags.port, "the port", 1, 65535))]
    if flags.no_browser:
        options += ["--server.headless", "true"]
    # Streamlit runs in this process, so that the pages see the plug-ins that have been loaded.
    with suppress(Abort):  # Ctrl-C is the normal way to stop the server.
        streamlit.main(["run", str(app), *options], standalone_mode=False)
