"""Parts of a page as HTML, styled by common/page.css. Whatever came from a user is escaped here."""

import re
from collections.abc import Callable, Iterable, Mapping
from html import escape

from dapviz.content.parts import Heading, Html, Metric, Notice, NumberTable
from dapviz.engine.description import Algorithm
from dapviz.teaching.glossary import TOPICS

Static = str | Heading | Notice | NumberTable | Html | list[Metric]  # a part with nothing to press


def as_sentence(error: Exception) -> str:
    message = str(error).rstrip(".")
    if message.startswith(("the ", "this ", "that ", "a ")):  # and not a parameter's name, whose case matters
        message = message[0].upper() + message[1:]
    return f"{message}."


def as_markdown(plain: str) -> str:
    """For text that names an algorithm: a plug-in's name may hold underscores."""
    return plain.replace("_", r"\_")


def inline(words: str) -> str:
    """The little Markdown that our words use."""
    marked = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", escape(words))
    marked = re.sub(r"`(.+?)`", r"<code>\1</code>", marked)
    return re.sub(r"\*(\w+)\*", r"<i>\1</i>", marked).replace("  \n", "<br>").replace(r"\_", "_")


def paragraphs(words: str) -> str:
    return "".join(f"<p>{inline(paragraph)}</p>" for paragraph in words.split("\n\n") if paragraph)


def notice(shown: Notice) -> str:
    role = "alert" if shown.tone == "error" else "status"
    return f'<div class="dv-notice dv-{shown.tone}" role="{role}">{escape(shown.text)}</div>'


def named(name: str, colour: str = "currentColor") -> str:
    return f'<span class="dv-swatch" style="background:{colour}"></span>{escape(name)}'


def shares(parts: Mapping[str, float], colour: str, figure: Callable[[float], str] | None = None) -> Html:
    """A bar for each part of a sum, with its `figure`, or else its share."""
    total, largest = sum(parts.values()), max(parts.values(), default=0) or 1
    lines = (
        f"<span>{escape(name)}</span><b>{figure(part) if figure else f'{part / total:.0%}'}</b>"
        f'<i style="width:{max(0, part) / largest:.1%};background:{colour}"></i>'
        for name, part in parts.items()
    )
    return Html(f'<div class="dv-shares">{"".join(lines)}</div>')


def glossary() -> Html:
    topics = (
        f"<h4>{escape(topic)}</h4>"
        + "".join(f"<p><b>{escape(term.name)}</b> {escape(term.meaning)}</p>" for term in terms)
        for topic, terms in TOPICS.items()
    )
    return Html(f'<div class="dv-glossary no-terms">{"".join(topics)}</div>')


def summaries(algorithms: Iterable[Algorithm]) -> Html:
    lines = (f"<p><b>{named(each.label, each.colour)}</b> {escape(each.summary)}</p>" for each in algorithms)
    return Html(f"<div>{''.join(lines)}</div>")


def metric(shown: Metric) -> str:
    meaning = f"<small>{escape(shown.meaning)}</small>" if shown.meaning else ""
    return f'<div class="dv-metric"><span>{escape(shown.label)}</span><b>{shown.figure}</b>{meaning}</div>'


def table(shown: NumberTable) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in shown.columns)
    rows = ("".join(f"<td>{cell:,g}</td>" for cell in row) for row in zip(*shown.columns.values(), strict=True))
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<div class="dv-table" tabindex="0"><table class="dv-scores" aria-label="{escape(shown.alt)}">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def of(part: Static, heading: str = "h2") -> str:
    """For a host that has no widgets of its own for these."""
    if isinstance(part, str):
        return paragraphs(part)
    if isinstance(part, Heading):
        return f"<{heading}>{escape(part.title)}</{heading}>{paragraphs(part.words)}"
    if isinstance(part, Notice):
        return notice(part)
    if isinstance(part, NumberTable):
        return table(part)
    if isinstance(part, Html):
        return part.source
    return f'<div class="dv-metrics">{"".join(map(metric, part))}</div>'
