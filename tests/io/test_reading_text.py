"""Typed lists and text tables: separators, encodings, headings, numbers and bad cells."""

import pytest

from tests.io.files import counts, notes, read, refusal

CLEAN = "step,count\n0,4\n1,0\n2,2.5\n3,7\n"
EXPECTED = [4, 0, 2.5, 7]


@pytest.mark.parametrize(
    "text",
    [
        "4 0 2.5 7",
        "4,0,2.5,7",
        "4, 0, 2.5, 7,",
        "4, 0 2.5 7",
        "4;0;2,5;7",
        "4 0 2,5 7",
        "4\t0\t2.5\t7\n",
        "４，0，2.5，7",
        "4\xa00\xa02.5\xa07",
        "[4, 0, 2.5, 7]",
        "[\n  4,\n  0,\n  2.5,\n  7\n]",
        "[4.  0.  2.5 7. ]",
        "[1] 4.0 0.0\n[3] 2.5 7.0",
        "p = np.array([4, 0, 2.5, 7])",
        "arrivals,4,0,2.5,7",
        "mon,tue,wed,thu\n4,0,2.5,7",
        "step,0,1,2,3\ncount,4,0,2.5,7",
        "4\n0\n2.5\n7",
        "4,\n0,\n2.5,\n7",
        "4\n0\n2,5\n7",
        "4, 0,\n2.5, 7",
        "count\n4\n0\n2.5\n7\nTotal\n13.5",
        "Request count\n4\n0\n2.5\n7e0\n",
    ],
)
def test_a_row_or_a_column(text):
    assert counts(text) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.upper(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "|"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "```csv\n" + CLEAN + "```",
        "Weekly report\nInterval:,5\n\n" + CLEAN,
        "# exported 2024-01-31\n# " + CLEAN.replace(",", " "),
        "When,How many\n" + CLEAN.replace("count\n", "count\n-,(1/s)\n"),
        CLEAN + "Total,13.5\n",
        CLEAN + ",\n,\nSource: the front desk\n",
        CLEAN.replace("2,2.5", "\n2,2.5"),
        CLEAN.split("\n", 1)[1],
        '"step","count"\n"0","4"\n"1","0"\n"2","2,5"\n"3","7"\n',
        "count,step\n7,3\n4,0\n2.5,2\n0,1\n",
        ",0\n0,4\n1,0\n2,2.5\n3,7\n",
        ",load\n3,7\n0,4\n1,0\n2,2.5\n",
        "   load\n0  4\n1  0\n2  2.5\n3  7\n",
        "id,prediction,arrivals\n11,1,4\n12,1,0\n13,1,2.5\n14,1,7\n",
        "day,load\nMon,4\nTue,0\nWed,2.5\nThu,7\nTotal,13.5\n",
        'note,count\n"a,\nb",4\nc,0\nd,2.5\n"e ""f""",7\n',
        "| step | count |\n|---|---|\n| 0 | 4 |\n| 1 | 0 |\n| 2 | 2.5 |\n| 3 | 7 |\n",
    ],
)
def test_tables_as_people_save_them(text):
    reading = read(text)
    assert reading.counts.tolist() == EXPECTED
    assert counts(text, **vars(reading.used)) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(encoding):
    reading = read(CLEAN.replace("count", "requêtes").encode(encoding))
    assert reading.counts.tolist() == EXPECTED
    assert reading.used.column == "requêtes"


def test_a_code_page_is_a_stated_guess_that_can_be_changed():
    data = CLEAN.replace("count", "запросы").encode("cp1251")
    assert "not UTF-8" in notes(data)
    assert "cp1251" in read(data).choices["encoding"]
    assert read(data, encoding="cp1251").used.column == "запросы"
    assert "no encoding" in str(refusal(data, encoding="zip"))
    assert "not utf-8 text" in str(refusal(data, encoding="utf-8"))


@pytest.mark.parametrize(
    "cells",
    [
        ("1,234.5", "987"),
        ("1.234,5", "987"),
        ("1\xa0234,5", "987"),
        ("1 234.5", "987"),
        ("1'234.5", "+987"),
        ("1.2345E+03", "9.87e2"),
    ],
)
def test_number_spellings(cells):
    assert counts("step;count\n0;{}\n1;{}".format(*cells)) == [1234.5, 987]


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("step;count\n0;1.234\n1;987", [1.234, 987], [1234, 987]),
        ("step;count\n0;1,234\n1;987", [1234, 987], [1.234, 987]),
        ("count\n1.250\n987", [1.25, 987], [1250, 987]),
        ("count\n1,250\n987", [1250, 987], [1.25, 987]),
        ("1,5, 2,5", [1, 5, 2, 5], [1.5, 2.5]),
    ],
)
def test_an_ambiguous_mark_is_asked_about(text, with_point, with_comma):
    error = refusal(text)
    assert "decimal mark" in str(error)
    assert error.choices["decimal"] == (".", ",")
    assert counts(text, decimal=".") == with_point
    assert counts(text, decimal=",") == with_comma


def test_one_comma_on_each_line():
    assert counts("0,5\n1,3\n2,8") == [5, 3, 8]
    assert counts("0,5\n1,3\n2,8", decimal=",") == [0.5, 1.3, 2.8]
    assert counts("load\n2,5\n1,25\n2,8") == [2.5, 1.25, 2.8]
    assert "one number or two cells" in str(refusal("2,5\n1,3\n2,8"))


@pytest.mark.parametrize("bad", ["n/a", "NaN", "inf", "#DIV/0!", "about 3", "3x", "-1", "1e200"])
@pytest.mark.parametrize("position", range(4))
@pytest.mark.parametrize("with_steps", [False, True])
def test_a_bad_cell_is_named_wherever_it_is(bad, position, with_steps):
    cells = [bad if index == position else "5" for index in range(4)]
    rows = [f"{step},{cell}" if with_steps else cell for step, cell in enumerate(cells)]
    error = refusal("\n".join(["Title", "", "step,count" if with_steps else "count", *rows]))
    assert f'Row {position + 4}, column {"B" if with_steps else "A"} ("count"): "{bad}"' in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("step,count\n", "No numbers"),
        ("1 0 x 3", 'Row 1, column 3: "x" is not a number'),
        ("1,,3", "Row 1, column 2: an empty cell"),
        ("nan 1 2", 'column 1: "nan"'),
        ("step,count\n0,1\n1,\n2,3", 'Row 3, column B ("count"): an empty cell'),
        ("step,load\n0,\n1,", 'Row 2, column B ("load"): an empty cell'),
        ("step,count\n0,1\n1,1,234\n2,3", "Row 3, column C: a number lies beyond"),
        ("time,count\n0,3 ms\n1,4 ms\n2,5 ms", '"3 ms" is not a number'),
        ("time,count\n0,3 req/s\n1,4 req/min\n2,5 req/s", '"4 req/min" is not in "req/s"'),
        ('name,count\na,1\n"b,2\nc,3\n', "Row 3 has a quotation mark"),
        ("5 0 1\n2 0 7\n3 1 1", "Set the column"),
        ("1 2\n3 4", "Set the column"),
        ("5 0 1 4\n7 0 7", "Set the column"),
        ('{"a": ["x", "y"]}', "JSON"),
        ("[[1, 2], [3, 4]]", "JSON"),
        ("step,count\n0,1\n9000000000,2", "9,000,000,001 steps"),
        (bytes(range(256)), "not text"),
        (b"\x1f\x8b\x08\x00", "compressed"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged, cut short or password-protected"),
    ],
)
def test_faults_are_named(text, message):
    assert message in str(refusal(text))


@pytest.mark.parametrize("column", ["Out", "OUT", "c", "3", 3])
def test_a_column_by_name_letter_or_number(column):
    assert counts("step,in,Out\n0,1,5\n1,2,6", column=column) == [5, 6]


def test_a_guessed_column_is_stated_and_others_are_offered():
    reading = read("step,in,out\n0,7,5\n1,2,6")
    assert reading.counts.tolist() == [7, 2]
    assert 'column B ("in")' in " ".join(reading.notes)
    assert {"in", "out"} <= set(reading.choices["column"])
    assert reading.preview.loc[3].tolist() == ["1", "2", "6"]


def test_faults_carry_the_choices():
    assert "out" in refusal("step,count,out\n0,x,5\n1,2,6").choices["column"]
    assert '"step", "count"' in str(refusal(CLEAN, column="load"))


def test_every_offered_column_leads_to_itself():
    text = "b,x,x,\n7,8,9,5\n1,2,3,4"
    offered = read(text).choices["column"]
    assert [counts(text, column=label, time_column="none")[0] for label in offered] == [7, 8, 9, 5]


def test_what_was_skipped_or_doubted_is_said():
    said = notes("Report\nstep,count\n0,1\n\n# lunch\n3,2\nTotal,3")
    for part in ("begins in row 3", "1 blank row", "1 comment row", "1 totals row", "2 missing steps"):
        assert part in said
    assert "1 blank row, from row 2" in notes('count\n""\n1\n0')
    assert "counts missing" in notes("time\n10:00\n10:05\n10:10\n10:15")
    assert "sum of all the others" in notes("1\n5\n2\n4\n12")


def test_the_step_limit():
    assert len(counts("1 " * 50, max_steps=50)) == 50
    assert "51 steps, and the limit is 50" in str(refusal("1 " * 51, max_steps=50))
