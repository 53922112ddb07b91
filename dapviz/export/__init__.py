"""Export scenarios to files that need no server: an interactive HTML page, or SVG and PDF figures."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from dapviz.export import figures, html
from dapviz.export.slides import Slide
from dapviz.refusal import Refusal

SUPPORTED_SUFFIXES = (".html", ".htm", ".svg", ".pdf")
UNSUPPORTED_IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".tif", ".tiff", ".eps", ".ps", ".pgf")


def output_format(path: str | os.PathLike[str]) -> str:
    """Return ".svg" or ".pdf" if the path has that suffix, and ".html" for any other path."""
    suffix = Path(path).suffix.lower()
    return suffix if suffix in (".svg", ".pdf") else ".html"


def save(slides: Sequence[Slide], path: str | os.PathLike[str], captions: bool = True) -> list[Path]:
    """Export the slides in the format that the path's suffix selects, and return the paths of the written files.

    HTML and PDF hold all the slides in one file. SVG needs one file per slide, so several files get numbered names.
    """
    out, file_format = Path(path).expanduser(), output_format(path)
    if file_format == ".html" and not captions:
        raise Refusal(f"only a figure can leave its captions out: end the name {out.name} in .svg or .pdf")
    if out.suffix.lower() in UNSUPPORTED_IMAGE_SUFFIXES:
        warnings.warn(f"{out.name} holds HTML: for a figure, end the name in .svg or .pdf", stacklevel=3)
    if file_format == ".html":
        contents = [html.offline_page(slides).encode()]
    elif file_format == ".pdf":
        contents = [figures.as_pdf(slides, captions)]
    else:
        contents = [svg.encode() for svg in figures.as_svg(slides, captions)]
    files = [out]
    if len(contents) > 1:
        files = [out.with_stem(f"{out.stem}-{number:02}") for number in range(1, len(contents) + 1)]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content)
    return files
