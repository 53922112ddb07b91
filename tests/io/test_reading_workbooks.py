"""Workbooks: sheets, headings, kinds of cell, and files that claim too much."""

import datetime as dt
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from dapviz import limits
from tests.io.files import counts, read, refusal, workbook

SHEET = "xl/worksheets/sheet1.xml"
SMALL = [["count"], [1], [2], [3]]
SURVEY = [
    [None, "Location:", "Main Street"],
    [None, "Date:", dt.datetime(2017, 1, 11)],
    [],
    [None, "NB", None, "Total"],
    ["Time Intervals", "15-min", "Hour", "15-min"],
    *([dt.time(n // 4, n % 4 * 15), n % 3, 4 if n % 4 == 3 else None, 9] for n in range(8)),
    [],
    [None, "NB", None, "Total"],
    ["Totals:", 7, None, 72],
]


def edited(data, old, new):
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        assert old in source.read(SHEET)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return saved.getvalue()


def test_a_survey_with_a_cover_sheet_headings_and_totals():
    reading = read(workbook(Notes=[["Made on", dt.date(2017, 1, 12)]], Volume=SURVEY))
    assert reading.counts.tolist() == [0, 1, 2, 0, 1, 2, 0, 1]
    assert (reading.step_seconds, reading.start) == (900, "00:00:00")
    assert (reading.used.sheet, reading.used.column) == ("Volume", "B")
    assert reading.choices["sheet"] == ("Notes", "Volume")


@pytest.mark.parametrize("sheet", ["other", 2, "2"])
def test_choosing_a_sheet(sheet):
    assert counts(workbook(Volume=SURVEY, Other=SMALL), sheet=sheet) == [1, 2, 3]


def test_an_unknown_sheet():
    assert refusal(workbook(Volume=SMALL), sheet="Speed").choices["sheet"] == ("Volume",)


def test_kinds_of_cell():
    rows = [[dt.timedelta(hours=23 + n), value] for n, value in enumerate([1.234, 5, "6", 1.125])]
    assert counts(workbook(Data=rows)) == [1.234, 5, 6, 1.125]
    assert counts(workbook(Data=[[], [None, 4, 0, 2]])) == [4, 0, 2]


def test_a_bad_cell_is_named_as_in_the_sheet():
    rows = [[], [None, "count"], [None, 1], [None, "#DIV/0!"], [None, 3]]
    assert 'Row 4, column B ("count")' in str(refusal(workbook(Data=rows)))


def test_a_formula_without_a_saved_value_is_not_skipped():
    data = workbook(Data=[["count"], [1], ["=A2+1"], [3]])
    assert 'Row 3, column A ("count"): "=…" is a formula that was never computed' in str(refusal(data))
    assert counts(edited(data, b"</f><v />", b"</f><v>2</v>")) == [1, 2, 3]


def test_claimed_dimensions():
    data = workbook(Data=SMALL)
    assert counts(edited(data, b'ref="A1:A4"', b'ref="A1:A2"')) == [1, 2, 3]
    assert "reaches far beyond its data" in str(refusal(edited(data, b'ref="A1:A4"', b'ref="A1:XFD1048576"')))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to a limit on memory")
@pytest.mark.parametrize("place", [b"XFD1048576", b"Z1000000"])
def test_a_cell_far_beyond_the_claim(place):
    assert "too large" in str(refusal(edited(workbook(Data=SMALL), b'<c r="A4"', b'<c r="%s"' % place)))


def test_a_workbook_that_inflates(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1_000_000)
    data = edited(workbook(Data=SMALL), b"<sheetData>", b"<sheetData>" + b" " * 2_000_000)
    assert "unpacks to 2 MB" in str(refusal(data))


def test_damaged_workbooks():
    data = workbook(Data=SMALL)
    assert "damaged" in str(refusal(data[:-100]))
    entity = edited(data, b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "7">]><worksheet')
    assert "damaged" in str(refusal(entity))
    assert "not an xlsx" in str(refusal(b"PK\x05\x06" + bytes(18)))


def test_a_sheet_that_is_too_large_leaves_the_others_readable(monkeypatch):
    monkeypatch.setattr(limits, "SHEET_CELLS", 50)
    data = workbook(Large=[[1] * 10] * 5, Small=SMALL)
    assert refusal(data).choices["sheet"] == ("Large", "Small")
    assert counts(data, sheet="Small") == [1, 2, 3]


def test_a_formula_matters_only_in_the_columns_that_are_read():
    rows = [["step", "count", "twice"], *([n, n % 3, f"=B{n + 2}*2"] for n in range(5))]
    assert counts(workbook(Data=rows)) == [0, 1, 2, 0, 1]
    assert "never computed" in str(refusal(workbook(Data=rows), column="twice"))


@pytest.mark.parametrize("day", [lambda n: dt.datetime(2024, 3, 4 + n), lambda n: 43_893 + n])
def test_the_calendar_of_1904(day):
    reading = read(workbook(MAC_EPOCH, Data=[["date", "count"], *([day(n), 5 - n] for n in range(3))]))
    assert (reading.counts.tolist(), reading.start) == ([5, 4, 3], "2024-03-04 00:00:00")


def test_times_of_day_run_past_midnight_in_the_calendar_of_1904():
    data = workbook(MAC_EPOCH, Data=[["time", "count"], [dt.time(12), 5], [dt.time(18), 4], [dt.time(6), 3]])
    assert counts(edited(data, b"<v>0.25</v>", b"<v>1.25</v>")) == [5, 4, 0, 3]


def test_a_plain_script_reads_in_a_thread_that_outlives_it(tmp_path):
    (tmp_path / "book").write_bytes(workbook(Data=SMALL))
    (tmp_path / "python_calamine.py").write_text("raise SystemExit('the working folder was searched')")
    script = """
import threading, dapviz
threading.Thread(target=lambda: threading.main_thread().join() or print(dapviz.read("book").tolist())).start()
"""
    env = os.environ | {"PYTHONPATH": str(Path(limits.__file__).parents[1])}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, check=False)
    assert run.stdout.strip() == b"[1.0, 2.0, 3.0]", run.stderr


def test_opendocument():
    row = '<table:table-row><table:table-cell office:value-type="float" office:value="{}"/></table:table-row>'
    table = f'<table:table table:name="Data">{"".join(map(row.format, (4, 0, 2)))}</table:table>'
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:body>{table}</office:body>")
    assert counts(saved.getvalue()) == [4, 0, 2]
