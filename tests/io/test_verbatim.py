"""The door for files that are no traffic. tests/practice/test_homework.py reads class lists through it."""

import gzip
import io
import zipfile

import openpyxl
import pytest

from dapviz import limits
from dapviz.io import ReadError, read_sheets, read_text
from dapviz.io.cells import workbook


def sheets(data):
    return list(read_sheets(data, lambda _: ",", []))


def zipped(files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def test_text_stays_as_it_is_however_it_is_packed():
    data = "O’Roe,007\n".encode()
    from_a_mac = zipped({"class/": "", "class/a.csv": data, "__MACOSX/class/._a.csv": "junk"})
    for packed in (data, gzip.compress(data), from_a_mac):
        assert sheets(packed)[0].rows == {1: {0: "O’Roe", 1: "007"}}
    with pytest.raises(ReadError, match="holds 2 files"):
        sheets(zipped({"a.csv": data, "b.csv": data}))


def test_a_file_over_the_limit_is_refused_and_never_cut_short(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000)
    data = b"a,b\n" * 251
    for packed in (data, gzip.compress(data), zipped({"a.csv": data})):
        for read in (sheets, lambda each: read_text(each, [])):
            with pytest.raises(ReadError, match=r"than the limit of 0\.001 MB"):
                read(packed)
    assert len(sheets(data[:1_000])[0].rows) == 250


def test_one_long_row_pads_no_other_and_too_many_cells_are_refused():
    (sheet,) = sheets(b"," * 20_000 + b"x\n" + b"b\n" * 20_000)
    assert sum(map(len, sheet.rows.values())) == 20_001 and sheet.rows[1] == {20_000: "x"}
    for data in (b"x," * 1_001, b"x," * 1_000 + b"\nb" * 6_000, b"\n" * (limits.SHEET_ROWS + 1)):
        with pytest.raises(ReadError, match="too large"):
            sheets(data)


def test_a_sheet_with_a_stray_cell_is_refused_before_it_is_laid_out_and_spoils_no_other():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["Z1048576"] = "x"
    formatted = book.create_sheet("Formatted")
    formatted["B2"], formatted["Z1048576"].number_format = "y", "0.0"
    book.save(saved)
    stray, other = sheets(saved.getvalue())
    assert "reaches far beyond its data" in stray.problem and other.rows == {2: {1: "y"}}
    part = zipfile.ZipFile(saved).read("xl/worksheets/sheet1.xml")
    assert workbook._prepare_sheet(part, is_from_script=True) == workbook.PLACEHOLDER
