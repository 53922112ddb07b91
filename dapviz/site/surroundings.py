"""The frame around every page of the site: navigation, the sidebar, the story of an example, and the Share dialog."""

from functools import partial
from html import escape

from dapviz.content import frame, markup, pages, parameters, toolbar
from dapviz.content import sidebar as sidebar_content
from dapviz.content.pages import Page
from dapviz.content.parameters import Control
from dapviz.content.parts import Menu
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import file_stem
from dapviz.sharing.urls import LinkTarget
from dapviz.site.controls import tag
from dapviz.site.renderer import PageRenderer, box, caption, expander, popover, row
from dapviz.teaching import practice


def navigation(renderer: PageRenderer, current: Page) -> None:
    """Send the navigation bar, with the current page marked."""

    def link(page: Page) -> str:
        """Render a link without an address. The browser fills it in, because only the browser knows the site's URL."""
        return tag("a", escape(page.title), data_page=page.name, aria_current="page" if page is current else None)

    links = "".join(map(link, pages.MAIN)) + popover("More", *map(link, pages.MORE))
    share = tag("button", frame.SHARE, data_opens="share", class_="tertiary")
    renderer.send_block(
        "navigation", tag("b", "dapviz", class_="brand no-terms"), tag("nav", links, aria_label="Pages"), share
    )


def _render_control(renderer: PageRenderer, control: Control) -> str:
    """Render a menu or a field. The sidebar has room to print a field's help below it, instead of in a tooltip."""
    if isinstance(control, Menu):
        return renderer.menu(control, "segments", has_label=True)
    return box("explained", renderer.render(control._replace(help="")), caption(control.help))


def sidebar(renderer: PageRenderer, page: Page) -> None:
    """Send the page's algorithm picker and parameter controls."""
    picker, summaries, main, randomness = sidebar_content.contents(page, renderer.saved)
    if picker:
        descriptions = expander(sidebar_content.SUMMARIES, renderer.render(summaries))
        more = expander(picker.more_label, renderer.render(picker.others), descriptions)
        renderer.send_block("algorithms", renderer.render(picker.defaults), more)
    renderer.send_block("parameters", *(_render_control(renderer, control) for control in main))
    if randomness:
        rendered = (_render_control(renderer, control) for control in randomness)
        renderer.send_block("randomness", expander(parameters.RANDOMNESS, *rendered))


def story(renderer: PageRenderer) -> None:
    """Send the scenario's title and note, and the banner that introduces a scenario that was just opened."""
    renderer.send_block("title-and-note", renderer.render(frame.title_and_note(renderer.saved.view)))
    if banner := toolbar.story_banner(renderer.document):
        renderer.send_block("story", box("row card", renderer.render(banner.text, *banner.buttons)))


def scenario_download(renderer: PageRenderer, saved: Saved, label: str = "Scenario file") -> str:
    """Render a button that downloads `saved` as a scenario file."""
    return renderer.download(label, f"{file_stem(saved)}.dapviz.json", partial(scenario_file.dumps, saved))


def _offline_page(saved: Saved, page: str, base: str) -> str:
    """Return the HTML of an offline copy of the page, or of Explore if the page cannot be exported."""
    from dapviz.export import html, slides  # imported late, so that the site starts sooner

    return html.offline_page([slides.Slide(LinkTarget(saved, page if page in slides.PAGES else slides.EXPLORE, base))])


def _render_link_field(page: Page) -> str:
    """Render the field for the link, which the browser fills in, with its Copy button."""
    field = tag("input", type="text", readonly=True, data_link=True, aria_label="Link")
    present_checkbox = tag("label", tag("input", type="checkbox", data_presents=True) + escape(frame.IN_PRESENT))
    return (
        markup.paragraphs(frame.ABOUT_THE_LINK)
        + row(field, tag("button", "Copy", data_copies=True, class_="primary"))
        + ("" if page.name in frame.WITHOUT_PRESENT else present_checkbox)
    )


def sharing(renderer: PageRenderer, page: Page, saved: Saved, base: str, has_link: bool) -> None:
    """Send the Share dialog. `saved` is the state to share, which leaves out the visitor's own rule."""
    is_exercise = page.name == practice.PAGE
    parts = [_render_link_field(page) if has_link else renderer.render(frame.TOO_LARGE_FOR_A_LINK)]
    if page.shows_scenario or frame.plays_own_scenario(page.name, saved.view):
        parts.append(renderer.render(*frame.title_and_note_fields(saved.view)))
    offline = ""
    if is_exercise or len(saved.scenario.arrivals):
        name = "dapviz-exercise" if is_exercise else file_stem(saved)
        offline = renderer.download(
            "Offline page (HTML)", f"{name}.html", partial(_offline_page, saved, page.name, base)
        )
    if is_exercise:
        parts += [row(offline), caption(frame.HANDING_IN)]
    else:
        file_picker = tag(
            "label", "Open a scenario file" + tag("input", type="file", data_to="open-file"), class_="button"
        )
        parts += [
            "" if page.shows_scenario else renderer.render(frame.NOT_THIS_PICTURE),
            row(scenario_download(renderer, saved), offline, file_picker),
            caption(frame.ABOUT_DOWNLOADS),
        ]
    top = row(tag("h2", frame.SHARE_DIALOG), tag("button", "Close", data_closes=True, class_="tertiary"))
    renderer.send_block(
        "share", tag("dialog", box("stack", top, *parts), id="share", role="dialog", aria_label=frame.SHARE_DIALOG)
    )
