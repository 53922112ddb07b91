"""`dapviz mark`: scores and feedback for a table of names and links."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TextIO

import pandas as pd

from dapviz import io
from dapviz.refusal import Refusal
from dapviz.sharing import exports
from dapviz.teaching.practice import class_list, homework
from dapviz.wording import counted


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a table of names and links: CSV, TSV or a workbook, also zipped")
    command.add_argument("--out", metavar="FILE.csv", help="where to write the marks (default: print them)")


def main(flags: Namespace) -> None:
    data = io.file_bytes(flags.file)
    if flags.out and Path(flags.out).exists() and Path(flags.out).samefile(flags.file):
        raise Refusal(f"the marks would overwrite {flags.file}: give --out another name")
    try:
        hand_ins, headings, notes = class_list.read(data)
    except Refusal as problem:
        raise Refusal(f"{flags.file}: {problem}") from None
    results = list(map(homework.marked, hand_ins))
    failed = [(each, result) for each, result in zip(hand_ins, results, strict=True) if result.score is None]
    for each, result in failed:
        where = ", ".join(filter(None, (f"Row {each.row}", f"{each.name!r:.80}", each.place)))
        notes.append(f"{where}. {result.feedback}")
    notes += homework.shared_seeds(hand_ins, results)
    _write(sys.stderr, "".join(f"{note}\n" for note in notes), "utf-8")
    marks = pd.DataFrame(results)
    for place, heading in enumerate(headings):
        while heading.lower() in marks.columns.str.lower():  # a form may have a score of its own
            heading += " (given)"
        marks.insert(1 + place, heading, [each.details[place] for each in hand_ins])
    table = exports.as_csv(marks)
    if flags.out:
        # With a byte-order mark, or Excel would garble every name that is not ASCII.
        Path(flags.out).write_text(table, encoding="utf-8" if table.isascii() else "utf-8-sig", newline="")
        print(f"Marked {len(results) - len(failed):,} of {counted(len(results), 'hand-in')}, and wrote {flags.out}")
    else:
        _write(sys.stdout, table, "utf-8-sig")


def _write(stream: TextIO, text: str, wider_encoding: str) -> None:
    """Windows gives redirected output a code page, such as cp1252, that lacks the letters of many names."""
    try:
        text.encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        stream.flush()
        stream.buffer.write(text.encode(wider_encoding, "backslashreplace"))
    else:
        stream.write(text)
