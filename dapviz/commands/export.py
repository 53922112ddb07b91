"""`dapviz export`: links and scenario files as one offline page, or as figures."""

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
from dapviz.sharing.urls import Shared
from dapviz.teaching import lecture
from dapviz.wording import counted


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


def _opened(source: str) -> list[Shared]:
    if urls.is_link(source):
        return [urls.opened(source)]
    data = io.file_bytes(source)
    if scenario_file.is_scenario(data):
        saved = scenario_file.loads(data, limits.APP_STEPS)  # it names no page
        return [Shared(saved, PLAYER if step_through.is_under_way(saved) else EXPLORE)]
    if found := _linked_in(source, io.read_text(data, notes=[])):  # a link is ASCII, so no code page matters
        return found
    raise Refusal("it is not a scenario file, and holds no link to one. Open it in the app, and share it from there")


def _linked_in(source: str, text: str) -> list[Shared]:
    """A damaged link stops the export. One that never held a scenario may be a mere reference, and is left out."""
    found = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        links = urls.links_in(line)
        for count, link in enumerate(links, 1):
            place = f"line {number}, link {count}" if len(links) > 1 else f"line {number}"
            try:
                found.append(urls.opened(link))
            except Refusal as problem:
                if urls.token_in(link) is not None:
                    raise Refusal(f"{place}: {problem}") from None
                print(f"{source}: {place} is left out: {problem}.", file=sys.stderr)
    return found


def _slides(flags: Namespace) -> list[Slide]:
    def slide(shared: Shared) -> Slide:
        return Slide(shared, app=flags.app)

    slides = list(map(slide, lecture.slides())) if flags.lecture else []
    for number, source in enumerate(flags.sources, 1):
        try:
            slides += map(slide, _opened(source))
        except Refusal as problem:
            raise Refusal(f"{f'link {number}' if urls.is_link(source) else source}: {problem}") from None
    return slides


def main(flags: Namespace) -> None:
    out, is_page = Path(flags.out), export.ending_of(flags.out) == ".html"
    if not flags.sources and not flags.lecture:
        raise Refusal("give at least one link or scenario file, or --lecture")
    if out.suffix.lower() not in export.ENDINGS:
        raise Refusal(f"cannot write {out}: its name must end in .html, .svg or .pdf")
    if flags.app and not re.match(r"https?://", flags.app):
        raise Refusal("--app must begin with http:// or https://")
    if out.is_dir() or not out.parent.is_dir():
        raise Refusal(f"cannot write {out}: {'it is a folder' if out.is_dir() else 'its folder does not exist'}")
    slides = _slides(flags)
    for number, slide in enumerate(slides, 1):
        for remark in slide.remarks(is_page):
            print(f"Scenario {number}: {remark}", file=sys.stderr)
    if is_page and not all(slide.base for slide in slides):
        print(
            '"Open in the app" is left out where readers could not reach the app. --app URL adds it.', file=sys.stderr
        )
    files = export.save(slides, out, captions=not flags.no_captions)
    names = f"{files[0]} to {files[-1]}" if len(files) > 1 else files[0]
    size = sum(file.stat().st_size for file in files)
    print(f"Wrote {counted(len(slides), 'scenario')} to {names} ({size / 1000:,.0f} kB)")
