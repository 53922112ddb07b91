"""The readers' public face, and what holds for any input."""

import bz2
import datetime as dt
import gzip
import lzma
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dapviz import limits
from dapviz.commands.shared import READING_FLAGS
from dapviz.core import progress
from dapviz.io import formats, reading
from dapviz.io.reading import ReadError
from tests.io.files import counts, ethernet, ipv4, ipv6, pcap, pcapng, read, refusal, seeded, tcp, workbook

SEEDS = [
    b"[1, 0, 2.5, 7]",
    b'Title\n"No.","Time","Length"\n"1","0.000","75"\n"2","0.0335","86"\n"3","1.25","75"\n',
    b"timestamp,value\n2014-04-10 00:04:00,94.0\n2014-04-10 00:09:00,56\n2014-04-10 00:19:00,1\nTotal,151",
    b"Datum;Zeit;Anzahl\n30.01.2024;23:00;1,5\n31.01.2024;00:00;2\n31.01.2024;01:00;1.234,5\n",
    b"1655127118.357779,438\n1655127118.358455,440\n1655127119.1,442\n",
    pcap([(0, ethernet(ipv4(tcp(9)))), (10**6, ethernet(ipv6(tcp(9))))]),
    pcapng([(0, 0, ethernet(ipv4(tcp(9)))), (0, 10**6, ethernet(ipv6(tcp(9))))]),
    workbook(Data=[["time", "count"], [dt.time(1), 2], [dt.time(2), 3]]),
    b'h - - [04/Mar/2024:10:00:00 +0100] "GET / HTTP/1.1" 200 5\nh - - [04/Mar/2024:10:00:07 +0100] "GET /a b" 404 -\n',
    b"Dec 31 23:59:58 host app: stopped\n  at line 3\nJan  1 00:00:01 host app: started\n",
    b'{"ts": 1700000000.5, "r": {"n": 2}}\n{"ts": 1700000002.5, "r": {"n": 3}}\n',
    b"t,metric,value\n0,requests,4\n0,latency,0.5\n1,requests,2\n1,latency,0.25\n",
    b"name,1,2,3,4\na,5,0,1,2\nTotal,6,1,1,3\n",
]
PIECES = [*'0159.,;:- \t\n\n"#e[]', "time", "count", "Total", "2024-01-31", "1/2/24", "10:00", "1e18", "n/a"]


def test_read_gives_a_series(tmp_path):
    file = tmp_path / "misnamed.pcap"
    file.write_text("time,in,out\n10:00,1,5\n10:05,2,6\n10:15,3,7\n")
    series = reading.read(file, column="out")
    assert series.tolist() == [5, 6, 0, 7]
    assert isinstance(series.index, pd.RangeIndex)
    assert (series.attrs["step_seconds"], series.attrs["start"]) == (300, "10:00:00")
    assert any("1 missing step" in note for note in series.attrs["notes"])


def test_paths_that_cannot_be_read(tmp_path):
    with (tmp_path / "huge").open("wb") as huge:
        huge.truncate(limits.FILE_BYTES + 1)
    for name, message in [("absent", "no file"), (".", "folder"), ("huge", "50 MB"), ("huge/x", "be opened")]:
        with pytest.raises(ReadError, match=message):
            reading.read(tmp_path / name)


@pytest.mark.parametrize("option", ["kind", "decimal", "date_order", "time_unit", "missing"])
def test_options_are_checked(option):
    assert "must be" in str(refusal("1 2", **{option: "other"}))
    assert counts("1 2", **{option: " "}) == [1, 2]


def test_every_option_has_a_flag_and_an_argument():
    options = set(vars(reading.ReadOptions()))
    assert options == set(READING_FLAGS) == set(reading.read.__kwdefaults__)


def test_a_doubt_is_a_warning_and_a_note_until_its_option_is_set(tmp_path):
    file = tmp_path / "two.csv"
    file.write_text("time,in,out\n10:00,4,5\n10:05,2,6\n10:15,3,7\n")
    with pytest.warns(reading.ReadWarning, match='two.csv: .* set the column option to "out"'):
        series = reading.read(file)
    assert series.attrs["notes"][0] == f"Doubt: {series.attrs['doubts'][0]}"
    with warnings.catch_warnings(action="error"):
        assert reading.read(file, column="in").attrs["doubts"] == ()


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files(packer, monkeypatch):
    assert counts(packer.compress(b"1 0 2")) == [1, 0, 2]
    assert "cut short" in str(refusal(packer.compress(b"1 0 2")[:-9]))
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    assert "unpacks to more than the limit" in str(refusal(packer.compress(b"1 " * 5_001)))


@pytest.mark.parametrize("piece", ["1\n", '"1"\n', "1 ", "1,"])
def test_too_many_steps_are_refused_before_the_text_is_split(piece, monkeypatch):
    sizes, split = [], formats.split_text
    monkeypatch.setattr(formats, "split_text", lambda text, findings: sizes.append(len(text)) or split(text, findings))
    assert "about 900,000 steps, and the limit is 100,000" in str(refusal(piece * 900_000))
    assert max(sizes) <= formats.TRIAL_CHARACTERS


def test_many_rows_may_still_make_few_steps():
    times = "".join(f"{1_700_000_000 + row // 3}\n" for row in range(6_000))
    assert sum(counts(times, max_steps=3_000)) == 6_000
    rows = "".join(f"{1_700_000_000 + row},2\n" for row in range(6_000))
    assert counts("time,count\n" + rows, step="10s", max_steps=3_000) == [20] * 600


@pytest.mark.parametrize("data", SEEDS)
def test_reading_reports_progress_and_can_be_stopped(data, monkeypatch):
    watched = progress.Progress()
    monkeypatch.setattr(progress, "current", lambda: watched)
    read(data)
    assert watched.fraction > 0.2
    watched.report = lambda done, total: watched.check() or watched.stop()  # stops after the first report
    with pytest.raises(progress.Stopped):
        read(data)


def test_libraries_load_late_and_open_no_socket():
    script = """
import sys
import warnings
sys.addaudithook(lambda event, _: event == "socket.__new__" and sys.exit("opened a socket"))
from dapviz.io.reading import read_bytes
read_bytes(b"1 2", "text")
assert not {"dpkt", "python_calamine", "pyarrow.parquet", "streamlit"} & set(sys.modules)
print(read_bytes(sys.stdin.buffer.read(), "capture").counts.sum())
"""
    run = subprocess.run([sys.executable, "-c", script], input=SEEDS[5], capture_output=True, check=False)
    assert run.stdout.strip() == b"1.0", run.stderr


def check_any(data):
    """A sound reading that its own settled options reproduce, or a fault that the readers foresaw."""
    try:
        result = read(data, max_steps=5_000)
    except ReadError as error:
        assert "could not be read" not in str(error), repr(error.__cause__)
        return
    assert result.counts.dtype == np.float64
    assert 0 < len(result.counts) <= 5_000
    assert ((result.counts >= 0) & (result.counts <= limits.LARGEST_NUMBER)).all()
    assert counts(data, **vars(result.used)) == result.counts.tolist()


@settings(seeded, max_examples=250)
@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_arbitrary_input(data):
    check_any(data)


@settings(seeded, max_examples=250)
@given(st.sampled_from(SEEDS), st.randoms(use_true_random=True))
def test_mutated_files(seed, random):
    data = bytearray(seed)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(data))
        data[at : at + random.randint(0, 1)] = random.choice([random.randbytes(1), random.choice(PIECES).encode()])
    check_any(bytes(data))


@seeded
@given(
    st.lists(st.integers(0, 10**6), min_size=3, max_size=30),
    st.sampled_from(",;\t "),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Relevé\n\n"]),
    st.booleans(),
    st.randoms(use_true_random=True),
)
def test_any_way_of_saving_gives_the_same_counts(values, separator, encoding, title, totals, random):
    start = dt.datetime(2024, 2, 28, 23)
    rows = [[(start + dt.timedelta(minutes=5 * n)).isoformat(), str(v)] for n, v in enumerate(values)]
    random.shuffle(rows)
    rows = [["Time", "Load"], *rows, *[["Total", str(sum(values))]] * totals]
    assert counts((title + "\r\n".join(map(separator.join, rows))).encode(encoding)) == values


@seeded
@given(st.lists(st.integers(0, 500), min_size=1, max_size=30), st.integers(1, 10**9), st.data())
def test_binning_matches_whole_number_arithmetic(steps, width, data):
    times = [1_655_127_118_357_779_001 + step * width + data.draw(st.integers(-1, 1)) for step in steps]
    places = [(time - min(times)) // width for time in times]
    text = "time\n" + "\n".join(f"{time // 10**9}.{time % 10**9:09}" for time in times)
    assert counts(text, step=f"{width}ns") == [places.count(step) for step in range(max(places) + 1)]
