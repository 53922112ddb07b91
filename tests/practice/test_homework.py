import csv
import io
import json
import re
import sys
import textwrap
import zipfile
from argparse import Namespace
from pathlib import Path
from urllib.parse import quote

import openpyxl
import pytest
from openpyxl.worksheet.hyperlink import Hyperlink

from dapviz.commands import mark
from dapviz.core.scenario import Scenario
from dapviz.io.cells import hyperlinks
from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.practice import exercise, seeds
from tests.sharing.test_link_repair import CHANGES

DATA = Path(__file__).parents[1] / "data"


def handed_in(kind, seed, answer):
    """With numbers that would make any answer right, if they were believed."""
    view = {"practice.kind": kind, "practice.seed": seed, f"practice.answer.{kind}": answer}
    return urls.address("https://example.org/class", "practice", Saved(Scenario.of([0]), view))


@pytest.fixture(scope="module")
def right():
    return handed_in("opt", "007", exercise("opt", "007").solution)


@pytest.fixture
def marks(tmp_path, capsys):
    def run(content, seed_column=None):
        (tmp_path / "in").write_bytes(content if isinstance(content, bytes) else content.encode())
        mark.main(Namespace(file=str(tmp_path / "in"), out=None, seed_column=seed_column))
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
    assert re.findall(r"(?m)^Row \d+", notes) == ["Row 4", "Row 6", "Row 7", "Row 9"]
    assert "damaged" in rows[2]["feedback"] and "no exercise" in rows[7]["feedback"]


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        ("Zoë Roe,{0}\n", "utf-8-sig"),
        ("{0}\tZoë Roe\r\n", "utf-16"),
        ("First name;Surname;Link\r\nZoë;Roe;{0}\r\n", "cp1252"),
        ("Homework 1\n\nID,Start time,Email,Name,Answer\n1,3/1/25 9:00,z@example.org,Zoë Roe,{0}\n", "utf-8"),
        ("```csv\nName,Link\n---,---\nZoë Roe,{0}\n```\n", "utf-8"),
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
    assert [(row["name"], row["score"]) for row in rows] == [(name, "1.0") for name in "abc"]
    assert notes == "3 students hand in the same seed '007': 'a' (row 2), 'b' (row 3), 'c' (row 4).\n"


def test_a_link_in_an_ods_sheet_is_placed_after_the_repeated_rows_and_cells():
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml",
            '<doc xmlns="urn:t"><table name="S"><table-row number-rows-repeated="2"/><table-row>'
            '<table-cell number-columns-repeated="3"/><table-cell><p><a href="there">here</a></p></table-cell>'
            "</table-row></table></doc>",
        )
    assert hyperlinks.read_hyperlinks(saved.getvalue(), "S") == [(2, 3, "there")]


@pytest.mark.parametrize("file", sorted((DATA / "classes").iterdir()), ids=lambda p: p.name)
def test_the_exports_of_forms_give_one_row_to_each_student(marks, file):
    rows, _ = marks(file.read_bytes())
    names = ["First Student", "Sécond Pupil", "Third Learner"]
    assert [(row["name"], row["score"]) for row in rows] == [(name, "1.0") for name in names]


@pytest.mark.parametrize(
    "table",
    [
        "Name,Link\nAnn,{ann} {ann}\nBo,{bo}",
        "Name,Link\nAnn,<a href='{ann}'>{ann:.60}…</a>\nBo,{bo}",
        "Name,Your link (start from {task})\nAnn,{ann}\nBo,{bo}",
        "Name,Your link (such as {example})\nAnn,{ann}\nBo,{bo}",
        "Name,{task}\nAnn,{ann}\nBo,{bo}",
        "Wer,Abgabe zu {task}\nAnn,{ann}\nBo,{bo}",
        "Homework: {task}\nName,Link\nAnn,{ann}\nBo,{bo}",
        "Homework: {task}\nAnn,{ann}\nBo,{bo}",
        "Name,Question,Answer\nAnn,As in {example},{ann}\nBo,As in {example},{bo}",
        "Name,Task,Answer\nAnn,{task},{ann}\nBo,{task},{bo}",
        "Name,Sent,Answer\nAnn,{for_ann},{ann}\nBo,,{bo}",
        "Name,Answer\nAnn,You sent {for_ann} and I got {ann}\nBo,{bo}",
        "Name,Photo,Link\nAnn,https://example.org/a.png,{ann}\nBo,https://example.org/b.png,{bo}",
        "Ann,Here it is: {ann}\nBo,Mine: {bo}",
    ],
)
def test_only_the_students_own_links_are_marked_and_each_once(marks, table):
    links = {name: handed_in("opt", name, exercise("opt", name).solution) for name in ("ann", "bo", "example")}
    rows, _ = marks(table.format(**links, task=exercise("eta", 1).link(), for_ann=exercise("opt", "ann").link()))
    assert [(row["name"], row["seed"], row["score"]) for row in rows] == [("Ann", "ann", "1.0"), ("Bo", "bo", "1.0")]


def test_a_link_that_every_student_hands_in_is_no_question(marks, right):
    other, blank = handed_in("eta", "007", [3]), exercise("stable", "007").link()
    rows, _ = marks(f"Name,Question 1,Question 2,Question 3\nAnn,{right},{other},{blank}\nBo,{right},{other},\n")
    assert [row["kind"] for row in rows] == ["opt", "eta", "stable", "opt", "eta"]
    rows, notes = marks(f"Name,Question,Answer\nAnn,Do {blank},\nBo,Do {blank},{right}\n")
    assert [(row["name"], row["score"]) for row in rows] == [("Ann", ""), ("Bo", "1.0")] and "'Question'" in notes


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Name,Name [Score],Name [Feedback]", "Ann Lee,1 / 1,good"),
        ("Course name,Student name,Preferred name", "Networks,Ann Lee,Annie"),
        ("Name,Surname", "Ann,Lee"),
        ("Name,Last name", "Ann Lee,Lee"),
        ("First name,Last name,Name of your partner", "Ann,Lee,Bo"),
        ("Student,Student points", "Ann Lee,3"),
        ("Name,First name,Last name,Legal last name", "Ann Lee,Ann,Lee,Lee"),
        ("Nombre,Apellido(s),Nombre de usuario", "Ann,Lee,al7"),
        ("Nombre(s):,Apellidos *,Nombre del grupo", "Ann,Lee,B"),
        ("Correo,Nombre y apellidos", "a@x,Ann Lee"),
        ("Nombre,Nombre completo", "Annie,Ann Lee"),
        ("Prénom,Nom de famille,Nom d’utilisateur,Nombre de tentatives", "Ann,Lee,al7,2"),
        ("Votre prenom,Votre nom,Nom du groupe", "Ann,Lee,B"),
        ("Courriel,Nom et prénom", "a@x,Ann Lee"),
        ("Identifiant,Nom complet", "Participant 7,Ann Lee"),
    ],
)
def test_a_name_is_joined_only_from_its_own_parts(marks, right, headings, cells):
    (row,), _ = marks(f"{headings},Link\n{cells},{right}\n")
    assert row["name"] == "Ann Lee"


def test_students_who_share_a_seed_are_named_but_not_one_who_hands_in_twice(marks, right):
    own = handed_in("opt", "8", [1])
    table = f"Timestamp,Name,Email,Link\n9:00,Ann,a@x,{right}\n9:05,ann,a@x,{right}\n9:10,Bo,b@x,{own}\n"
    assert not marks(table)[1]
    _, notes = marks(f"{table}9:20,Ann,other@x,{handed_in('eta', '007', [])}\n")
    assert notes == "2 students hand in the same seed '007': 'Ann' (row 2), 'Ann' (row 5).\n"


def test_each_link_that_cannot_be_marked_is_named_by_its_place(marks, right):
    damaged = handed_in("eta", "1", [])[:-9]
    unusable = f"{damaged} and https://example.org/?kept=12ab and https://example.org/class/practice."
    rows, notes = marks(f"Name,Links\nAnn,{right} {unusable}\n")
    assert [row["score"] for row in rows] == ["1.0", "", "", ""]
    assert re.findall(r"Row 2, 'Ann', link (\d) of 4. Not marked: the link (is damaged|holds no)", notes) == [
        ("2", "is damaged"),
        ("3", "holds no"),
        ("4", "holds no"),
    ]


def test_a_cover_sheet_is_passed_over_and_rows_keep_their_numbers(marks, right):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append([exercise("opt", 1).link()])
    sheet = book.create_sheet("Responses")
    sheet["B3"], sheet["C3"], sheet["B4"], sheet["C4"], sheet["B5"] = "Name", "Link", "Zoë O’Roe", "mine", "Bo"
    sheet["C4"].hyperlink = Hyperlink("C4", target="lecture.html", location=f"2/practice?s={urls.token_in(right)}")
    book.save(saved)
    rows, notes = marks(saved.getvalue())
    assert [(row["name"], row["score"]) for row in rows] == [("Zoë O’Roe", "1.0"), ("Bo", "")]
    assert "Only 'Responses' was marked" in notes and "Row 5, 'Bo'" in notes


def test_a_carriage_return_starts_no_row_and_no_code_page_spoils_a_name(tmp_path, monkeypatch):
    link = handed_in("opt", "s\r=3", [])
    (tmp_path / "in").write_text(f"Name,Link\nŁukasz,{link}\nŁucja,\n", encoding="utf-8")
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252", "backslashreplace", write_through=True) for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    mark.main(Namespace(file=str(tmp_path / "in"), out=None, seed_column=None))
    rows = csv.DictReader(io.StringIO(out.buffer.getvalue().decode("utf-8-sig"), newline=""))
    assert [(row["name"], row["seed"]) for row in rows] == [("Łukasz", "s\r=3"), ("Łucja", "")]
    assert "'Łucja'" in err.buffer.getvalue().decode()


def test_the_answers_to_a_seed_outlast_any_number_of_other_exercises():
    homework = {"practice.answer.opt": [2, 5], "practice.answer.break": [1000] * 8, "practice.answer.eta": []}
    view, seed = homework | {seeds.OTHER_SEEDS_ANSWERS.name: [None, "junk"]}, "Zoë 007"
    for _ in range(500):
        view = seeds.switch_seed(view, seed, seed := seeds.next_seed(seed))
        assert not homework.keys() & view.keys()
        view["practice.answer.opt"] = [1]
    view = urls.parse_link(urls.address(urls.LOCAL, "practice", Saved(Scenario.of([0]), view))).saved.view
    view = seeds.switch_seed(view, seed, "Zoë 007")
    assert homework.items() <= view.items()
    view = seeds.switch_seed(view, "Zoë 007", seed)
    assert view["practice.answer.opt"] == [1]


def test_a_file_with_no_links_is_refused_and_the_table_is_never_overwritten(marks, tmp_path):
    with pytest.raises(Refusal, match="no link"):
        marks("name,link\n")
    with pytest.raises(Refusal, match="overwrite"):
        mark.main(Namespace(file=str(tmp_path / "in"), out=str(tmp_path / "in"), seed_column=None))


@pytest.mark.parametrize("file", ["class_mail_guard.csv", "class_broken_lines.csv", "class_surname_heading.csv"])
def test_everyday_class_lists(marks, file):
    answers = json.loads((DATA / "everyday" / "answers.json").read_text(encoding="utf-8"))
    (expected,) = (case["right"] for case in answers if case["file"] == file)
    rows, notes = marks((DATA / "everyday" / file).read_bytes())
    assert [row["name"] for row in rows] == expected["names"]
    assert [float(row["score"]) for row in rows] == expected["scores"] and not notes


def test_both_spanish_surnames_are_kept_even_if_they_are_equal(marks, right):
    (row,), _ = marks(f"Nombre;Primer apellido;Segundo apellido;Enlace\nAna;García;García;{right}\n")
    assert row["name"] == "Ana García García"


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("separator", "link_first"), [(",", False), (",", True), (";", False), ("\t", True)])
def test_a_changed_link_is_marked_once_in_any_layout(marks, right, change, separator, link_first):
    table = [["Name", "Link"], ["Ann", CHANGES[change](right)]]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(row[::-1] if link_first else row for row in table)
    rows, notes = marks(text.getvalue())
    assert [(row["name"], row["score"]) for row in rows] == [("Ann", "1.0")] and not notes


def test_a_link_may_continue_on_the_next_rows_but_never_takes_in_a_student(marks, right):
    broken = textwrap.fill(right, 76)
    rows, notes = marks(f"Name,Link\nAnn,{broken}\nBo\nCy,{right[:-20]}\nDi\n")
    assert [(row["name"], row["score"]) for row in rows] == [("Ann", "1.0"), ("Bo", ""), ("Cy", ""), ("Di", "")]
    assert f"Row {3 + broken.count(chr(10))}, 'Bo'" in notes


def test_a_link_with_a_slash_after_its_page_is_marked(marks, right):
    rows, _ = marks(f"Name,Link\nAnn,{right.replace('?', '/?')}\nBo,https://example.org/class/practice/\n")
    assert rows[0]["score"] == "1.0" and "lacks ?s=" in rows[1]["feedback"]
    dealt = exercise("opt", 1)
    assert dealt.link(trailing_slash=True) == dealt.link().replace("/practice?s=", "/practice/?s=") != dealt.link()


@pytest.mark.parametrize("column", ["Student number", " student NUMBER", "2"])
def test_the_seed_column_flags_every_link_with_another_seed(marks, right, column):
    table = f"Name,Student number,Link\nAnn,007,{right}\nBo,7,{right}\nCy,,{right}\nDi,9,\n"
    rows, notes = marks(table, column)
    assert [(row["seed_matches"], row["score"]) for row in rows] == [
        ("yes", "1.0"),
        ("no", "1.0"),
        ("no", "1.0"),
        ("", ""),
    ]
    assert [note for note in notes.splitlines() if "seed column" in note] == [
        "Row 3, 'Bo'. The link's seed is '007', but the seed column has '7'.",
        "Row 4, 'Cy'. The link's seed is '007', but the seed column is empty.",
    ]
    assert "seed_matches" not in marks(table)[0][0]


def test_the_seed_column_may_be_the_name_column_of_a_table_without_headings(marks, right):
    rows, notes = marks(f"007,{right} {handed_in('eta', '007-2', [3])}\n", "1")
    assert [row["seed_matches"] for row in rows] == ["yes", "no"] and "link 2 of 2" in notes


@pytest.mark.parametrize(
    ("column", "message"), [("Seed", "Choose from 'Name', 'ID', 'ID'"), ("Link", "no column"), ("id", "2 or 3")]
)
def test_a_seed_column_that_is_missing_or_ambiguous_is_refused(marks, right, column, message):
    with pytest.raises(Refusal, match=message):
        marks(f"Name,ID,ID,Link\nAnn,1,007,{right}\n", column)
