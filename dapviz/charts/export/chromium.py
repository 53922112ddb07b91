"""Having a headless Chromium open a page of ours. The pictures are drawn in JavaScript, so figures need it."""

import os
import shutil
import subprocess
import tempfile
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


def path() -> str | None:
    chosen = os.environ.get("CHROMIUM")
    return next(filter(None, map(shutil.which, [chosen] if chosen else NAMES)), None)


def _run(page: str, folder: Path, *flags: str) -> bytes:
    program = path()
    if program is None:
        raise Refusal(
            "SVG and PDF need Chromium or Chrome, and none was found. Install one, or set CHROMIUM to its path. "
            "HTML needs neither"
        )
    (folder / "page.html").write_text(page, encoding="utf-8")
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
        raise Refusal(f"Chromium ({program}) failed: {ended.stderr.decode(errors='replace').strip()[-300:]}")
    return ended.stdout


def once_drawn(page: str) -> str:
    """The page's HTML after its script has run."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return _run(page, Path(folder), "--dump-dom").decode()


def printed(page: str) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        pdf = Path(folder) / "page.pdf"
        _run(page, Path(folder), "--no-pdf-header-footer", f"--print-to-pdf={pdf}")
        if not pdf.is_file():
            raise Refusal(f"Chromium ({path()}) wrote no PDF")
        return pdf.read_bytes()
