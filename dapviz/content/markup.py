"""Render parts of a page as HTML, styled by common/page.css. Any text from a user is escaped here."""

import re
from collections.abc import Callable, Iterable, Mapping
from html import escape

from dapviz.content.parts import Heading, Html, Metric, Notice, NumberTable
from dapviz.engine.description import Algorithm
from dapviz.teaching.glossary import TOPICS

Static = str | Heading | Notice | NumberTable | Html | list[Metric]  # a part that the user cannot interact with


def as_sentence(error: Exception) -> str:
    """Return an error's message with a full stop, and with a capital letter if it starts with an ordinary word.

    Any other first word may be the name of a parameter, such as d, whose case matters.
    """
    message = str(error).rstrip(".")
    if message.startswith(("the ", "this ", "that ", "a ")):
        message = message[0].upper() + message[1:]
    return f"{message}."


def escape_underscores(text: str) -> str:
    """Escape the underscores in text that names an algorithm, because a plug-in's name may contain them."""
    return text.replace("_", r"\_")


def inline(markdown: str) -> str:
    """Convert the Markdown that dapviz uses within a paragraph (bold, code, italics and line breaks) to HTML."""
    html = escape(markdown)
    html = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html)
    html = re.sub(r"`(.+?)`", r"<code>\1</code>", html)
    html = re.sub(r"\*(\w+)\*", r"<i>\1</i>", html)
    return html.replace("  \n", "<br>").replace(r"\_", "_")


def paragraphs(markdown: str) -> str:
    return "".join(f"<p>{inline(paragraph)}</p>" for paragraph in markdown.split("\n\n") if paragraph)


def notice(part: Notice) -> str:
    role = "alert" if part.tone == "error" else "status"
    return f'<div class="dv-notice dv-{part.tone}" role="{role}">{escape(part.text)}</div>'


def field_error(part: Notice) -> str:
    """Render the notice that follows a field whose text was refused. In a row of fields, it gets a line of its own."""
    return f'<div class="dv-field-error">{notice(part)}</div>'


def name_with_swatch(name: str, colour: str = "currentColor") -> str:
    """Render a name with a colour swatch in front of it."""
    return f'<span class="dv-swatch" style="background:{colour}"></span>{escape(name)}'


def bar_chart(terms: Mapping[str, float], colour: str, figure: Callable[[float], str] | None = None) -> Html:
    """Render the named terms of a sum as a bar chart.

    Each bar is labelled with `figure(term)`, or with the term's percentage of the sum if `figure` is not given.
    """
    total = sum(terms.values())
    largest = max(terms.values(), default=0) or 1
    rows = []
    for name, term in terms.items():
        label = figure(term) if figure else f"{term / total:.0%}"
        bar = f'<i style="width:{max(0, term) / largest:.1%};background:{colour}"></i>'
        rows.append(f"<span>{escape(name)}</span><b>{label}</b>{bar}")
    return Html(f'<div class="dv-shares">{"".join(rows)}</div>')


def glossary() -> Html:
    """Render every term of the glossary with its meaning, grouped by topic."""
    elements = []
    for topic, terms in TOPICS.items():
        elements.append(f"<h4>{escape(topic)}</h4>")
        elements += [f"<p><b>{escape(term.name)}</b> {escape(term.meaning)}</p>" for term in terms]
    return Html(f'<div class="dv-glossary no-terms">{"".join(elements)}</div>')


def summaries(algorithms: Iterable[Algorithm]) -> Html:
    """Render a paragraph for each algorithm, with its colour, its name and its summary."""
    lines = (
        f"<p><b>{name_with_swatch(algorithm.label, algorithm.colour)}</b> {escape(algorithm.summary)}</p>"
        for algorithm in algorithms
    )
    return Html(f"<div>{''.join(lines)}</div>")


def metric(part: Metric) -> str:
    meaning = f"<small>{escape(part.meaning)}</small>" if part.meaning else ""
    return f'<div class="dv-metric"><span>{escape(part.label)}</span><b>{part.value}</b>{meaning}</div>'


def table(part: NumberTable) -> str:
    """Render columns of numbers as an HTML table, which the keyboard can focus and scroll."""
    header = "".join(f"<th>{escape(name)}</th>" for name in part.columns)
    body = ""
    for row in zip(*part.columns.values(), strict=True):
        cells = "".join(f"<td>{number:,g}</td>" for number in row)
        body += f"<tr>{cells}</tr>"
    return (
        f'<div class="dv-table" tabindex="0"><table class="dv-scores" aria-label="{escape(part.alt)}">'
        f"<thead><tr>{header}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def render(part: Static, heading: str = "h2") -> str:
    """Render any static part as HTML. `heading` is the tag to use for the title of a `Heading`."""
    if isinstance(part, str):
        return paragraphs(part)
    if isinstance(part, Heading):
        return f"<{heading}>{escape(part.title)}</{heading}>{paragraphs(part.text)}"
    if isinstance(part, Notice):
        return notice(part)
    if isinstance(part, NumberTable):
        return table(part)
    if isinstance(part, Html):
        return part.source
    return f'<div class="dv-metrics">{"".join(map(metric, part))}</div>'
