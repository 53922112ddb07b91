"""`dapviz export`: turn links and scenario files into one offline page, or into figures."""

import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from dapviz import export, io, limits
from dapviz.commands.plugin_flag import add_plugin_flag
from dapviz.content import step_through
from dapviz.export.slides import EXPLORE, PLAYER, Slide
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file, urls
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching import lecture
from dapviz.wording import format_count


def add_flags(command: ArgumentParser) -> None:
    command.add_argument(
        "sources", nargs="*", metavar="LINK_OR_FILE", help="a link in quotes, a scenario file, or a file of links"
    )
    command.add_argument("--lecture", action="store_true", help="begin with the ready lecture")
    command.add_argument("--out", required=True, metavar="FILE", help="ending in .html, .svg or .pdf")
    command.add_argument(
        "--app",
        metavar="URL",
        help="where Open in the app leads (default: to each link's own app, unless that is local)",
    )
    command.add_argument(
        "--no-captions", action="store_true", help="leave the explaining sentences out of an .svg or .pdf figure"
    )
    add_plugin_flag(command)


def _read_source(source: str) -> list[LinkTarget]:
    """Return the scenarios in `source`, which is a link, or the path of a scenario file or of a file of links."""
    if urls.is_link(source):
        return [urls.parse_link(source)]
    data = io.read_file_bytes(source)
    if scenario_file.is_scenario(data):
        saved = scenario_file.loads(data, limits.APP_STEPS)  # A scenario file does not name a page.
        # Use the player if the scenario was saved part-way through a run.
        return [LinkTarget(saved, PLAYER if step_through.is_under_way(saved) else EXPLORE)]
    if scenarios := _read_links(source, io.read_text(data, notes=[])):  # Links are ASCII in any code page.
        return scenarios
    raise Refusal("it is not a scenario file, and holds no link to one. Open it in the app, and share it from there")


def _read_links(source: str, text: str) -> list[LinkTarget]:
    """Return the scenario of every link in `text`, which is the content of the file named `source`.

    A damaged link raises a Refusal. A link with no scenario may be an ordinary reference, so it only prints a warning.
    """
    scenarios = []
    for line_number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        links = urls.links_in(line)
        for link_number, link in enumerate(links, 1):
            location = f"line {line_number}, link {link_number}" if len(links) > 1 else f"line {line_number}"
            try:
                scenarios.append(urls.parse_link(link))
            except Refusal as problem:
                if urls.token_in(link) is not None:
                    raise Refusal(f"{location}: {problem}") from None
                print(f"{source}: {location} is left out: {problem}.", file=sys.stderr)
    return scenarios


def _collect_slides(flags: Namespace) -> list[Slide]:
    """Return the slides of the ready lecture, if it was requested, followed by those of each source in order."""
    slides = [Slide(shared, app=flags.app) for shared in lecture.slides()] if flags.lecture else []
    for number, source in enumerate(flags.sources, 1):
        try:
            slides += [Slide(shared, app=flags.app) for shared in _read_source(source)]
        except Refusal as problem:
            source_name = f"link {number}" if urls.is_link(source) else source
            raise Refusal(f"{source_name}: {problem}") from None
    return slides


def _validate_flags(flags: Namespace) -> None:
    """Raise a Refusal if there is nothing to export, or if --out or --app is unusable."""
    out = Path(flags.out)
    if not flags.sources and not flags.lecture:
        raise Refusal("give at least one link or scenario file, or --lecture")
    if out.suffix.lower() not in export.SUPPORTED_SUFFIXES:
        raise Refusal(f"cannot write {out}: its name must end in .html, .svg or .pdf")
    if flags.app and not re.match(r"https?://", flags.app):
        raise Refusal("--app must begin with http:// or https://")
    if out.is_dir() or not out.parent.is_dir():
        raise Refusal(f"cannot write {out}: {'it is a folder' if out.is_dir() else 'its folder does not exist'}")


def _print_limitations(slides: list[Slide], is_html: bool) -> None:
    """Tell the user, on standard error, what the export leaves out."""
    for number, slide in enumerate(slides, 1):
        for limitation in slide.limitations(is_interactive=is_html):
            print(f"Scenario {number}: {limitation}", file=sys.stderr)
    if is_html and not all(slide.base for slide in slides):  # `base` is the address of an app that readers can open.
        print(
            '"Open in the app" is left out where readers could not reach the app. --app URL adds it.', file=sys.stderr
        )


def main(flags: Namespace) -> None:
    """Export the scenarios that the flags name, and print the names and the total size of the written files."""
    _validate_flags(flags)
    slides = _collect_slides(flags)
    _print_limitations(slides, is_html=export.output_format(flags.out) == ".html")
    files = export.save(slides, flags.out, captions=not flags.no_captions)
    names = f"{files[0]} to {files[-1]}" if len(files) > 1 else files[0]
    size = sum(file.stat().st_size for file in files)
    print(f"Wrote {format_count(len(slides), 'scenario')} to {names} ({size / 1000:,.0f} kB)")
