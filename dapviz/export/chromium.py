"""Having a headless Chromium open a page of ours. The pictures are drawn in JavaScript, so figures need it."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from dapviz.refusal import Refusal

# The headless shell first: it opens a page with half the work.
NAMES = (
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
QUIET = ("--disable-gpu", "--no-first-run", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND")
PATIENCE = 120  # seconds
# Tells our page from Chromium's own for a missing file.
MARK = '<meta name="generator" content="dapviz">'


def path() -> str | None:
    chosen = os.environ.get("CHROMIUM")
    return next(filter(None, map(shutil.which, [chosen] if chosen else NAMES)), None)


class _NoResult(Exception):
    """Chromium ended without a result. The message is what it said, if it failed."""


def _run(page: str, folder: Path, *flags: str) -> bytes:
    program = path()
    if program is None:
        raise Refusal(
            "SVG and PDF need Chromium or Chrome, and none was found. Install one, or set CHROMIUM to its path. "
            "HTML needs neither"
        )
    (folder / "page.html").write_text(page.replace("</head>", f"{MARK}</head>", 1), encoding="utf-8")
    command = [program, "--headless", f"--user-data-dir={folder / 'profile'}", *QUIET, *flags]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # as root, it will not start with one
    try:
        ended = subprocess.run(
            [*command, (folder / "page.html").as_uri()], capture_output=True, timeout=PATIENCE, check=False
        )
    except subprocess.TimeoutExpired:
        raise Refusal(f"Chromium ({program}) did not finish in {PATIENCE} seconds") from None
    if ended.returncode:
        raise _NoResult(ended.stderr.decode(errors="replace").strip()[-300:])
    return ended.stdout


def _in_a_shared_folder(work: Callable[[Path], bytes]) -> bytes:
    """Do `work` in a temporary folder that Chromium can see too.

    A confined one, such as Ubuntu's snap, has a /tmp of its own. It sees the home folder, except for hidden names.
    """
    roots, said = (tempfile.gettempdir(), os.path.expanduser("~")), ""
    for root in roots:
        try:
            with tempfile.TemporaryDirectory(prefix="dapviz-", dir=root, ignore_cleanup_errors=True) as folder:
                return work(Path(folder))
        except (_NoResult, OSError) as problem:
            said = said or str(problem)
    failure = f"failed: {said}" if said else "did not find the page to draw"
    raise Refusal(
        f"Chromium ({path()}) {failure}. It was tried in {' and in '.join(roots)}. "
        "If it may use neither, set TMPDIR to a folder that it may"
    )


def once_drawn(page: str) -> str:
    """The page's HTML after its script has run."""

    def dump(folder: Path) -> bytes:
        drawn = _run(page, folder, "--dump-dom")
        if MARK.encode() not in drawn:
            raise _NoResult
        return drawn

    return _in_a_shared_folder(dump).decode()


def printed(page: str) -> bytes:
    def print_out(folder: Path) -> bytes:
        pdf = folder / "page.pdf"
        _run(page, folder, "--no-pdf-header-footer", f"--print-to-pdf={pdf}")
        if not pdf.is_file():
            raise _NoResult
        return pdf.read_bytes()

    return _in_a_shared_folder(print_out)
