"""What surrounds every page: navigation, the parameters, the story of an example, and sharing."""

from functools import partial
from html import escape

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content import frame, markup, pages, parameters, toolbar
from dapviz.content.pages import Page
from dapviz.content.parameters import Control
from dapviz.content.parts import Field, Menu
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import file_stem
from dapviz.sharing.urls import Shared
from dapviz.site.controls import icon, tag
from dapviz.site.sheet import Sheet, box, caption, expander, popover, row
from dapviz.teaching import practice

STORY_PIXELS = 66


def navigation(sheet: Sheet, current: Page) -> None:
    def link(page: Page) -> str:
        """The browser adds its address, which only it knows."""
        return tag("a", escape(page.title), data_page=page.name, aria_current="page" if page is current else None)

    links = "".join(map(link, pages.MAIN)) + popover("More", *map(link, pages.MORE))
    share = tag("button", f"{icon('share')}<span>{frame.SHARE}</span>", data_opens="share", aria_label=frame.SHARE)
    sheet.put("navigation", tag("b", "dapviz", class_="brand no-terms"), tag("nav", links, aria_label="Pages"), share)


def _controls(sheet: Sheet, shown: list[Control]) -> str:
    def explained(field: Field) -> str:
        """There is room here to say what it means."""
        return box("explained", sheet.of(field._replace(help="")), caption(field.help))

    return "".join(sheet.menu(each, "segments", True) if isinstance(each, Menu) else explained(each) for each in shown)


def sidebar(sheet: Sheet, page: Page) -> None:
    if page.picks_algorithms:
        picker = parameters.algorithm_picker(sheet.saved.view)
        summaries = markup.summaries(ALGORITHMS[name] for name in picker.others.options)
        sheet.put("algorithms", sheet.of(picker.usual), expander(picker.more, sheet.of(picker.others, summaries)))
    if page.name == pages.HOME:  # editor.js does the rest
        sheet.put("own-rule", row(tag("button", f"{icon('code')}Write your own rule", data_edits=True)))
    if page.has_d:
        sheet.put("d", sheet.of(parameters.d_field(sheet.saved.scenario.parameters)))
    if page.other_parameters:
        main, randomness = page.other_parameters(sheet.saved)
        sheet.put("parameters", _controls(sheet, main))
        if randomness:
            sheet.put("randomness", expander(parameters.RANDOMNESS, _controls(sheet, randomness)))


def story(sheet: Sheet) -> None:
    sheet.put("title-and-note", sheet.of(frame.title_and_note(sheet.saved.view)))
    if banner := toolbar.story_banner(sheet.document):
        sheet.put("story", box("row card", sheet.of(banner.text, *banner.buttons)))


def story_height(sheet: Sheet) -> int:
    """In pixels: a picture under the story and the scenario's title has so much less room."""
    return STORY_PIXELS * (bool(toolbar.story_banner(sheet.document)) + bool(frame.title_and_note(sheet.saved.view)))


def scenario_download(sheet: Sheet, saved: Saved, label: str = "Scenario file") -> str:
    return sheet.download(label, f"{file_stem(saved)}.dapviz.json", partial(scenario_file.dumps, saved))


def _offline_page(saved: Saved, page: str, base: str) -> str:
    from dapviz.export import html, slides  # only now, which keeps it out of the start

    return html.lecture([slides.Slide(Shared(saved, page if page in slides.PAGES else slides.EXPLORE, base))])


def _link(page: Page) -> str:
    """The browser fills it in."""
    field = tag("input", type="text", readonly=True, data_link=True, aria_label="Link")
    presents = tag("label", tag("input", type="checkbox", data_presents=True) + escape(frame.IN_PRESENT))
    return (
        markup.paragraphs(frame.ABOUT_THE_LINK)
        + row(field, tag("button", "Copy", data_copies=True, class_="primary"))
        + ("" if page.name in frame.WITHOUT_PRESENT else presents)
    )


def sharing(sheet: Sheet, page: Page, saved: Saved, base: str, has_link: bool) -> None:
    """`saved` is what others get."""
    is_exercise = page.name == practice.PAGE
    parts = [_link(page) if has_link else sheet.of(frame.TOO_LARGE_FOR_A_LINK)]
    if page.shows_scenario or frame.plays_own_scenario(page.name, saved.view):
        parts.append(sheet.of(*frame.title_and_note_fields(saved.view)))
    offline = ""
    if is_exercise or len(saved.scenario.arrivals):
        name = "dapviz-exercise" if is_exercise else file_stem(saved)
        offline = sheet.download("Offline page (HTML)", f"{name}.html", partial(_offline_page, saved, page.name, base))
    if is_exercise:
        parts += [row(offline), caption(frame.HANDING_IN)]
    else:
        opener = tag("label", "Open a scenario file" + tag("input", type="file", data_to="open-file"), class_="button")
        parts += [
            "" if page.shows_scenario else sheet.of(frame.NOT_THIS_PICTURE),
            row(scenario_download(sheet, saved), offline, opener),
            caption(frame.ABOUT_DOWNLOADS),
        ]
    top = row(tag("h2", frame.SHARE), tag("button", "Close", data_closes=True, class_="tertiary"))
    sheet.put("share", tag("dialog", box("stack", top, *parts), id="share", role="dialog", aria_label=frame.SHARE))
