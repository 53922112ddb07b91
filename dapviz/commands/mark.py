"""The command `dapviz mark`, which writes scores and feedback for a table of names and links."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TextIO

import pandas as pd

from dapviz import io
from dapviz.refusal import Refusal
from dapviz.sharing import exports
from dapviz.teaching.practice import class_list, homework
from dapviz.teaching.practice.class_list import ClassList
from dapviz.teaching.practice.homework import Result
from dapviz.wording import format_count

SEED_CHECK_LABELS = {True: "yes", False: "no", None: ""}


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a table of names and links: CSV, TSV or a workbook, also zipped")
    command.add_argument("--out", metavar="FILE.csv", help="where to write the marks (default: print them)")
    command.add_argument(
        "--seed-column",
        metavar="COLUMN",
        help="the heading or number of the column with each student's seed; links with another seed are flagged",
    )


def main(flags: Namespace) -> None:
    """Mark every link in the file, report problems on standard error, and write the marks as CSV."""
    data = io.read_file_bytes(flags.file)
    if flags.out and Path(flags.out).exists() and Path(flags.out).samefile(flags.file):
        raise Refusal(f"the marks would overwrite {flags.file}: give --out another name")
    try:
        students = class_list.read(data, flags.seed_column)
    except Refusal as problem:
        raise Refusal(f"{flags.file}: {problem}") from None
    results = [homework.mark_submission(submission) for submission in students.submissions]

    notes = [
        *students.notes,
        *homework.describe_problems(students.submissions, results),
        *homework.describe_shared_seeds(students.submissions, results),
    ]
    _write(sys.stderr, "".join(f"{note}\n" for note in notes), fallback_encoding="utf-8")

    csv_text = exports.as_csv(_build_table(students, results, check_seeds=flags.seed_column is not None))
    if flags.out:
        # Without a byte-order mark, Excel would garble every name that is not ASCII.
        Path(flags.out).write_text(csv_text, encoding="utf-8" if csv_text.isascii() else "utf-8-sig", newline="")
        marked_count = sum(result.score is not None for result in results)
        print(f"Marked {marked_count:,} of {format_count(len(results), 'hand-in')}, and wrote {flags.out}")
    else:
        _write(sys.stdout, csv_text, fallback_encoding="utf-8-sig")


def _build_table(students: ClassList, results: list[Result], check_seeds: bool) -> pd.DataFrame:
    """Return the table of marks: the name, then the class list's other columns, then the result."""
    table = pd.DataFrame(results)
    if check_seeds:
        checks = map(homework.has_assigned_seed, students.submissions, results)
        table.insert(table.columns.get_loc("seed") + 1, "seed_matches", [SEED_CHECK_LABELS[check] for check in checks])
    for index, heading in enumerate(students.detail_headings):
        while heading.lower() in table.columns.str.lower():  # A form may have its own column "Score", for example.
            heading += " (given)"
        table.insert(1 + index, heading, [submission.details[index] for submission in students.submissions])
    return table


def _write(stream: TextIO, text: str, fallback_encoding: str) -> None:
    """Write text to a stream, using `fallback_encoding` if the stream's own encoding cannot represent it.

    Windows gives redirected output a code page, such as cp1252, that lacks the letters of many names.
    """
    try:
        text.encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        stream.flush()
        stream.buffer.write(text.encode(fallback_encoding, "backslashreplace"))
    else:
        stream.write(text)
