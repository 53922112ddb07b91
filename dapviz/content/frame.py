"""The text that both hosts show around a page: the scenario's title, the Share dialog, the glossary and errors."""

from functools import partial
from html import escape

from dapviz import limits
from dapviz.content.changes import Change, change_settings
from dapviz.content.parts import Field, Html, Notice
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import LONGEST_NAME, LONGEST_TEXT, Saved, View
from dapviz.sharing.setting_types import Setting
from dapviz.sharing.titles import title_and_note_texts
from dapviz.teaching import glossary, match

APOLOGY = "Sorry, something went wrong in dapviz. It is not your input's fault, and your work is safe."
SHARE, SHARE_DIALOG = "Share", "Share and download"
ABOUT_THE_LINK = "This link contains the page, the scenario and all settings. The address bar shows the same link."
IN_PRESENT = "Open it in Present's layout, for a projector"
WITHOUT_PRESENT = ("failure_cases",)  # this page's pictures are only previews
TOO_LARGE_FOR_A_LINK = Notice(
    "warning",
    f"This scenario is too large for a link ({limits.LINK_CHARACTERS:,} characters). Share the scenario file instead.",
)
NOT_THIS_PICTURE = Notice("info", "These downloads contain your scenario from Explore, and not this page's picture.")
HANDING_IN = "To hand in your answer, send the link. The offline page has this exercise, with Check."
ABOUT_DOWNLOADS = (
    "The scenario file has the same content as the link. Open it on Your data, or with `dapviz run`. The offline page "
    "needs no server. `dapviz export` combines several links into one file, or draws them as SVG or PDF."
)
TERMS = {  # for terms.js
    "spellings": {spelling: term.name for spelling, term in glossary.BY_SPELLING.items()},
    "terms": {name: term.meaning for name, term in glossary.TERMS.items()},
    "everyday": sorted(glossary.EVERYDAY),
}


def refusal_notice(refusal: Refusal) -> Notice:
    """Return the notice for an action that was refused."""
    return Notice("error", f"Nothing was changed: {str(refusal).rstrip('.')}.")


def broken_link_notice(refusal: Refusal) -> Notice:
    """Return the notice for a link that could not be opened."""
    return Notice("error", f"The link could not be opened: {refusal}.")


def plays_own_scenario(page: str, view: View) -> bool:
    """Return whether the page is Play and the game uses the user's own scenario."""
    return page == "play" and settings.OPPONENT.read(view) == match.OWN


def title_and_note(view: View) -> Html | None:
    """Return the banner with the scenario's title and note, or None if it has neither."""
    texts = title_and_note_texts(view)
    if not any(texts.values()):
        return None
    title = f"<b>{escape(texts['title'])}</b>\n" if texts["title"] else ""
    return Html(f'<div class="dv-notice dv-info no-terms" role="note">{title}{escape(texts["note"])}</div>')


def _store_text(declared: Setting[str], saved: Saved, text: str) -> Change:
    """Store the typed title or note, or remove the setting if the text is blank."""
    valid_text = text.encode(errors="replace").decode()[:LONGEST_TEXT]  # a browser can send invalid Unicode
    new = declared.to(valid_text) if text.strip() else {}
    return change_settings(saved, new, forget=(declared.name,))


def title_and_note_fields(view: View) -> list[Field]:
    """Return the two fields in which the user edits the scenario's title and note."""

    def field(declared: Setting[str], max_length: int) -> Field:
        name, value = declared.name, declared.read(view)
        length_limit = max(max_length, len(value))  # an existing text that is longer must still fit
        return Field(name.title(), name, value, partial(_store_text, declared), "text", maximum=length_limit)

    return [field(settings.TITLE, LONGEST_NAME), field(settings.NOTE, LONGEST_TEXT)._replace(kind="lines")]
