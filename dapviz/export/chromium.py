"""Render a page in headless Chromium. Figures need a browser, because the pictures are drawn in JavaScript."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from dapviz.refusal import Refusal

# The headless shell comes first, because it opens a page with half the work.
PROGRAM_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
OFFLINE_FLAGS = (
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
TIMEOUT_SECONDS = 120
# This tag distinguishes our page from the error page that Chromium shows for a missing file.
PAGE_MARKER = '<meta name="generator" content="dapviz">'


def path() -> str | None:
    """Return the path of the browser that CHROMIUM names, or else of the first known browser found, or None."""
    configured = os.environ.get("CHROMIUM")
    for name in [configured] if configured else PROGRAM_NAMES:
        if program := shutil.which(name):
            return program
    return None


class _NoResult(Exception):
    """Chromium exited without a result. The message is the end of its error output, if it reported a failure."""


def _run(page: str, folder: Path, *flags: str) -> bytes:
    """Write the HTML `page` into `folder`, open it in headless Chromium with `flags`, and return Chromium's output."""
    program = path()
    if program is None:
        raise Refusal(
            "SVG and PDF need Chromium or Chrome, and none was found. Install one, or set CHROMIUM to its path. "
            "HTML needs neither"
        )
    (folder / "page.html").write_text(page.replace("</head>", f"{PAGE_MARKER}</head>", 1), encoding="utf-8")
    command = [program, "--headless", f"--user-data-dir={folder / 'profile'}", *OFFLINE_FLAGS, *flags]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium refuses to start as root with its sandbox on.
    try:
        process = subprocess.run(
            [*command, (folder / "page.html").as_uri()], capture_output=True, timeout=TIMEOUT_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise Refusal(f"Chromium ({program}) did not finish in {TIMEOUT_SECONDS} seconds") from None
    if process.returncode:
        end_of_log = process.stderr.decode(errors="replace").strip()[-300:]  # The log is long, and the cause is last.
        raise _NoResult(end_of_log)
    return process.stdout


def _run_in_visible_folder(task: Callable[[Path], bytes]) -> bytes:
    """Call `task` with a temporary folder that Chromium can also see, and return the result.

    Try the system's temporary folder first, and then the home folder. A confined Chromium, such as Ubuntu's snap, has
    a private temporary folder, but can see the home folder apart from its hidden files.
    """
    roots = (tempfile.gettempdir(), os.path.expanduser("~"))
    first_error = ""
    for root in roots:
        try:
            with tempfile.TemporaryDirectory(prefix="dapviz-", dir=root, ignore_cleanup_errors=True) as folder:
                return task(Path(folder))
        except (_NoResult, OSError) as problem:
            first_error = first_error or str(problem)
    failure = f"failed: {first_error}" if first_error else "did not find the page to draw"
    raise Refusal(
        f"Chromium ({path()}) {failure}. It was tried in {' and in '.join(roots)}. "
        "If it may use neither, set TMPDIR to a folder that it may"
    )


def render_dom(page: str) -> str:
    """Return the HTML of `page` after its script has run."""

    def render_in(folder: Path) -> bytes:
        dom = _run(page, folder, "--dump-dom")
        if PAGE_MARKER.encode() not in dom:  # Chromium could not see the file, and showed its own error page.
            raise _NoResult
        return dom

    return _run_in_visible_folder(render_in).decode()


def print_to_pdf(page: str) -> bytes:
    """Return the PDF that Chromium prints from the HTML `page`."""

    def print_in(folder: Path) -> bytes:
        pdf = folder / "page.pdf"
        _run(page, folder, "--no-pdf-header-footer", f"--print-to-pdf={pdf}")
        if not pdf.is_file():
            raise _NoResult
        return pdf.read_bytes()

    return _run_in_visible_folder(print_in)
