"""Scenarios as a file that needs no server: one page to click through, or figures."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from dapviz.export import figures, html
from dapviz.export.slides import Slide
from dapviz.refusal import Refusal

ENDINGS = (".html", ".htm", ".svg", ".pdf")
OTHER_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".tif", ".tiff", ".eps", ".ps", ".pgf")


def ending_of(path: str | os.PathLike[str]) -> str:
    """Any name but a figure's gets HTML."""
    ending = Path(path).suffix.lower()
    return ending if ending in (".svg", ".pdf") else ".html"


def save(slides: Sequence[Slide], path: str | os.PathLike[str], captions: bool = True) -> list[Path]:
    """Write what the name's ending asks for, and return the files. Several SVG figures are numbered."""
    out, ending = Path(path).expanduser(), ending_of(path)
    if ending == ".html" and not captions:
        raise Refusal(f"only a figure can leave its captions out: end the name {out.name} in .svg or .pdf")
    if out.suffix.lower() in OTHER_PICTURES:
        warnings.warn(f"{out.name} holds HTML: for a figure, end the name in .svg or .pdf", stacklevel=3)
    if ending == ".html":
        contents = [html.lecture(slides).encode()]
    elif ending == ".pdf":
        contents = [figures.as_pdf(slides, captions)]
    else:
        contents = [svg.encode() for svg in figures.as_svg(slides, captions)]
    files = [out]
    if len(contents) > 1:
        files = [out.with_stem(f"{out.stem}-{number:02}") for number in range(1, len(contents) + 1)]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content)
    return files
