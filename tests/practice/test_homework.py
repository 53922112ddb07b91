import csv
import io
import zipfile
from argparse import Namespace
from urllib.parse import quote

import openpyxl
import pytest

from dapviz.commands import mark
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.practice import exercise, hyperlinks, seeds


def handed_in(kind, seed, answer):
    """With numbers that would make any answer right, if they were believed."""
    view = {"practice.kind": kind, "practice.seed": seed, f"practice.answer.{kind}": answer}
    return urls.address("https://example.org/class", "practice", Saved(Scenario.of([0]), view))


@pytest.fixture(scope="module")
def right():
    return handed_in("opt", "007", exercise("opt", "007").solution)


@pytest.fixture
def marks(tmp_path, capsys):
    def run(content):
        (tmp_path / "in").write_bytes(content if isinstance(content, bytes) else content.encode())
        mark.main(Namespace(file=str(tmp_path / "in"), out=None))
        printed = capsys.readouterr()
        return list(csv.DictReader(io.StringIO(printed.out))), printed.err

    return run


def test_a_bad_row_is_named_and_spoils_no_other(marks, right):
    rows, notes = marks(
        "Timestamp,Your name,Link,Comment\n"
        f'2025-03-01 10:00,"Doe, J.",{right},"two\nlines"\n'
        f"2025-03-01 10:01,=1+1,{handed_in('eta', '-3', [])}\n"
        f"2025-03-01 10:02,cut short,{right[:-9]}\n"
        f'2025-03-01 10:03,"stray quote,{right}\n'
        "2025-03-01 10:04,NA,\n"
        f"2025-03-01 10:05,007,{handed_in('opt', '1', [99])}\n"
        f"2025-03-01 10:06,no answer,{exercise('stable', 1).link()}\n"
        f"2025-03-01 10:07,other page,{urls.address('https://example.org', '', Saved(Scenario.of([1]), {}))}\n"
        f'2025-03-01 10:08,"wrapped",see https://example.org/safe?url={quote(right, safe="")}&data=1 please\n'
    )
    assert [(row["name"], row["kind"], row["seed"], row["score"]) for row in rows] == [
        ("Doe, J.", "opt", "007", "1.0"),
        ("'=1+1", "eta", "'-3", "0.0"),
        ("cut short", "", "", ""),
        ("stray quote", "opt", "007", "1.0"),
        ("NA", "", "", ""),
        ("007", "opt", "1", ""),
        ("no answer", "stable", "1", "0.0"),
        ("other page", "", "", ""),
        ("wrapped", "opt", "007", "1.0"),
    ]
    assert [note.split(",")[0] for note in notes.splitlines()] == ["Row 4", "Row 6", "Row 7", "Row 9"]
    assert "damaged" in rows[2]["feedback"] and "no exercise" in rows[7]["feedback"]


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        ("Zoë Roe,{0}\n", "utf-8-sig"),
        ("{0}\tZoë Roe\r\n", "utf-16"),
        ("First name;Surname;Link\r\nZoë;Roe;{0}\r\n", "cp1252"),
        ("Homework 1\n\nID,Start time,Email,Name,Answer\n1,3/1/25 9:00,z@example.org,Zoë Roe,{0}\n", "utf-8"),
        ("Wer, Abgabe\nZoë Roe, {0}\n", "utf-8"),
    ],
)
def test_tables_as_forms_and_spreadsheets_save_them(marks, right, table, encoding):
    rows, _ = marks(table.format(right).encode(encoding))
    assert [(row["name"], row["score"]) for row in rows] == [("Zoë Roe", "1.0")]


def test_a_workbook_with_a_column_for_each_exercise(marks, right):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Student", "First", "Second"], [1234567, right, handed_in("greedy", "1", [])]):
        book.active.append(row)
    book.save(saved)
    rows, notes = marks(saved.getvalue())
    assert [(row["name"], row["kind"]) for row in rows] == [("1234567", "opt"), ("1234567", "greedy")] and not notes
    with pytest.raises(Refusal, match="damaged"):
        marks(saved.getvalue()[:500])


@pytest.mark.parametrize("between", [",", ", ", ";", "|", ""])
def test_every_link_in_a_cell_is_marked(marks, right, between):
    cell = between.join([right, handed_in("greedy", "1", []), handed_in("eta", "1", [])])
    rows, notes = marks(f"Name\tLinks\nDoe, J.\t{cell}\n")
    assert [(row["name"], row["kind"]) for row in rows] == [("Doe, J.", kind) for kind in ("opt", "greedy", "eta")]
    assert rows[0]["score"] == "1.0" and not notes


def test_the_other_columns_tell_namesakes_apart(marks, right):
    rows, _ = marks(f"Student number;Name;Email;Score;Link\n007;Ann;a@x;=1;{right}\n008;Ann;;;forgot\n")
    assert list(rows[0]) == ["name", "Student number", "Email", "Score (given)", "kind", "seed", "score", "feedback"]
    assert [list(row.values())[:4] for row in rows] == [["Ann", "007", "a@x", "'=1"], ["Ann", "008", "", ""]]
    (row,), _ = marks(f"007,Ann,{right}\n")
    assert (row["name"], row["column 2"]) == ("007", "Ann")


def test_a_workbook_may_hide_its_links_behind_words(marks, right):
    book, saved, stale = openpyxl.Workbook(), io.BytesIO(), handed_in("eta", "1", [])
    sheet = book.create_sheet("Responses")
    for row in (["Name", "Link"], ["a", "my link"], ["b", right], ["c", f'=HYPERLINK("{right}","here")']):
        sheet.append(row)
    sheet["A2"].hyperlink, sheet["B2"].hyperlink, sheet["B3"].hyperlink = "mailto:a@example.org", right, stale
    book.save(saved)
    rows, notes = marks(saved.getvalue())
    assert [(row["name"], row["score"]) for row in rows] == [(name, "1.0") for name in "abc"] and not notes


def test_a_link_in_an_ods_sheet_is_placed_after_the_repeated_rows_and_cells():
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml",
            '<doc xmlns="urn:t"><table name="S"><table-row number-rows-repeated="2"/><table-row>'
            '<table-cell number-columns-repeated="3"/><table-cell><p><a href="there">here</a></p></table-cell>'
            "</table-row></table></doc>",
        )
    assert hyperlinks.of_sheet(saved.getvalue(), "S") == [(2, 3, "there")]


def test_the_answers_to_a_seed_outlast_any_number_of_other_exercises():
    homework = {"practice.answer.opt": [2, 5], "practice.answer.break": [1000] * 8, "practice.answer.eta": []}
    view, seed = homework | {seeds.PUT_ASIDE: [None, "junk"]}, "Zoë 007"
    for _ in range(500):
        seeds.switch(view, seed, seed := seeds.following(seed))
        assert not homework.keys() & view.keys()
        view["practice.answer.opt"] = [1]
    view = urls.opened(urls.address(urls.LOCAL, "practice", Saved(Scenario.of([0]), view))).saved.view
    seeds.switch(view, seed, "Zoë 007")
    assert homework.items() <= view.items()
    seeds.switch(view, "Zoë 007", seed)
    assert view["practice.answer.opt"] == [1]


def test_a_file_with_no_links_is_refused_and_the_table_is_never_overwritten(marks, tmp_path):
    with pytest.raises(Refusal, match="no link"):
        marks("name,link\n")
    with pytest.raises(Refusal, match="overwrite"):
        mark.main(Namespace(file=str(tmp_path / "in"), out=str(tmp_path / "in")))
