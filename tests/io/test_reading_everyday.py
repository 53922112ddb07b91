"""The files in tests/data/everyday that `dapviz.read` is meant for, and other files of the same kinds."""

import io
import json
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.io.files import answers, counts, doubts, notes, read, refusal

FOLDER = Path(__file__).parents[1] / "data" / "everyday"
CASES = {case["file"]: case for case in json.loads((FOLDER / "answers.json").read_text(encoding="utf-8"))}
SECONDS = [0.1, 0.45, 1.3, 1.42, 2.9, 3.05, 4.7, 6.15, 6.4, 8.85, 9.2, 11.6]


def sample(name):
    return (FOLDER / name).read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "instance.json",
        "load_history.csv",
        "packet_list_bare_acks.txt",
        "proxy_access.jsonl",
        "r_assignment.txt",
        "typed_decimal_commas.txt",
        "typed_thousands.txt",
        "typed_wide_commas.txt",
        "worker_requests.log",
    ],
)
def test_a_sample_is_read_without_a_doubt(name):
    right, options = CASES[name]["right"], CASES[name]["options"]
    reading = read(sample(name), **({} if "command" in options else options))
    assert (reading.counts.sum(), reading.doubts) == (right["total"], ())
    if "steps" in right:
        assert len(reading.counts) == right["steps"]
    if "arrivals" in right:
        assert reading.counts.tolist() == right["arrivals"]


@pytest.mark.parametrize(
    "text",
    ["x <- c(4, 0, 2)", "my.data<-c(4, 0,\n  2)", "{4, 0, 2}", "x = {4,0,2};", "x = [4 0 2];", "x := （4，0，2）"],
)
def test_a_list_as_a_program_spells_it(text):
    assert (counts(text), doubts(text)) == ([4, 0, 2], "")


def test_durations_that_do_not_rise_are_gaps():
    durations = sample("durations.npy")  # 3, 1, 7, 2, 2, 8 and 4 seconds
    assert np.flatnonzero(counts(durations, step="1s")).tolist() == [0, 1, 8, 10, 12, 20, 24]
    assert sum(counts(durations)) == 7 and list(answers(durations)) == ["events"]
    assert not doubts(durations, kind="gaps")


def as_npz(**columns):
    np.savez(saved := io.BytesIO(), **columns)
    return saved.getvalue()


def as_parquet(**columns):
    return pd.DataFrame(columns).to_parquet()


@pytest.mark.parametrize("save", [as_npz, as_parquet])
def test_durations_are_never_counts(save):
    rising, scattered = np.array([0, 1, 1, 4, 9], "m8[s]"), np.array([300, 100, 700, 200, 250], "m8[ms]")
    assert (counts(save(x=rising), step="5s"), doubts(save(x=rising), step="5s")) == ([4, 1], "")
    assert sum(counts(save(requests=scattered))) == 5
    assert counts(save(x=scattered, y=[2, 0, 1, 5, 3])) == [2, 0, 1, 5, 3]
    every_minute = read(save(x=np.arange(5).astype("m8[m]").astype("m8[s]"), y=[2, 0, 1, 5, 3]))
    assert (every_minute.counts.tolist(), every_minute.step_seconds) == ([2, 0, 1, 5, 3], 60)


def test_a_running_total_is_preferred_to_a_smoothed_rate():
    history = sample("load_history.csv")
    totals = pd.read_csv(io.BytesIO(history))["Total Request Count"]
    assert counts(history) == counts(history, kind="running") == np.diff(totals).tolist()
    header, *rows = history.splitlines()
    assert counts(b"\n".join([header, *reversed(rows)])) == np.diff(totals).tolist()
    assert sum(counts(history, column="Requests/s")) == pytest.approx(324.574, abs=0.001)


@pytest.mark.parametrize("name", ["Total Failure Count", "Total Request Bytes", "Total Request Time"])
def test_a_total_of_something_else_does_not_replace_the_rate(name):
    rates, totals = [3, 0, 4, 1, 6, 2], accumulate([1, 5, 2, 9, 0, 4])
    rows = [f"{1741000000 + n},{rate},{total}" for n, (rate, total) in enumerate(zip(rates, totals, strict=True))]
    assert counts("\n".join([f"Timestamp,Requests/s,{name}", *rows])) == rates


PACKET_FORMS = {
    "tcpdump": "10:00:{t:09.6f} IP {a}.1 > {b}.1: Flags [.], ack 1, win 400, length {length}",
    "tcpdump -q": "{t:.6f} IP {a}.1 > {b}.1: tcp {length}",
    "tcpdump -ttttt": "{t:.6f} IP {a}.1 > {b}.1: Flags [.], ack {n}01, options [nop,TS val {n} ecr 6], length {length}",
    "tshark": "{n:5} {t:.6f} {a} → {b} TCP 66 1 → 1 [ACK] Seq=1 Ack=1 Len={length}",
    "No.,Time,Source,Destination,Info": "{n},{t:.6f},{a},{b},[ACK] Seq=1 Len={length} TSval=5",
    "frame.time_relative,ip.src,ip.dst,tcp.len": "{t:.6f},{a},{b},{length}",
}


@pytest.mark.parametrize("name", PACKET_FORMS)
def test_the_suggested_series_has_only_packets_with_data(name):
    """Five packets carry data, and the seven bare acks that go back outnumber them."""
    out, back = {"a": "192.0.2.1", "b": "192.0.2.2"}, {"a": "192.0.2.2", "b": "192.0.2.1"}
    packets = [(back, 0), (out, 50), (back, 0), (out, 0)] * 2 + [(back, 0), (out, 1400)] * 3
    times = [*SECONDS, 11.9, 14.25]
    rows = [
        PACKET_FORMS[name].format(n=n, t=t, length=length, **ends)
        for n, (t, (ends, length)) in enumerate(zip(times, packets, strict=True), 1)
    ]
    text = "\n".join([name, *rows] if "," in name else rows)
    (suggested, with_data), (other, bare) = answers(text).items()
    assert (suggested[:12], sum(with_data), other, sum(bare)) == ("to 192.0.2.2", 5, "without data", 9)


def test_the_numbers_that_describe_a_packet_are_not_its_time():
    reading = read(sample("acks_only.txt"))
    assert (reading.counts.sum(), reading.used.time_column) == (42, "A")
    assert len(reading.doubts) == 1 and "2 directions" in reading.doubts[0].text


@pytest.mark.parametrize(
    "document",
    [
        {"counts": [4, 0, 2]},
        {"name": "shop", "tags": ["a", "b"], "data": {"d": 5, "demand": [4, 0, 2]}},
        {"time": ["2024-01-31 10:00", "2024-01-31 10:01", "2024-01-31 10:02"], "requests": [4, 0, 2]},
    ],
)
@pytest.mark.parametrize("indent", [None, 1])
def test_a_json_object_with_lists_of_values(document, indent):
    text = json.dumps(document, indent=indent)
    assert (counts(text), doubts(text)) == ([4, 0, 2], "")


def test_faults_in_a_json_list_of_numbers_are_named():
    assert answers('{"demand": [4, null, 2]}') == {"zero": [4, 0, 2]}
    assert 'Row 2, column A ("demand"): "many"' in str(refusal('{"demand": [4, "many", 2]}'))
    assert 'several lists, "in" and "out"' in str(refusal('{"in": [4, 0, 2], "out": [1, 2]}'))


def test_times_in_comments_are_named_as_the_cause_and_the_advice_works():
    log = sample("slow_queries.log")
    assert 'only in lines that begin with "#"' in str(refusal(log))
    assert sum(counts(log.replace(b"# Time", b"Time"))) == 7


def test_dated_comments_in_a_table_are_only_comments():
    text = "\n".join(f"# saved 2025-02-03 08:0{n}:00\n{n},{count}" for n, count in enumerate([4, 0, 2, 7]))
    assert counts("step,count\n" + text) == [4, 0, 2, 7] and "comment row" in notes("step,count\n" + text)


def proxy_log(numbers, delay=0):
    """Return JSON lines with a count field, an exact start time and a time of logging in whole seconds."""
    records = (
        {"time": f"2025-04-01T12:00:{int(t + delay * (n % 2)):02}Z", "StartUTC": f"2025-04-01T12:00:{t:06.3f}Z"}
        | {"RequestCount": number, "RequestPath": "/", "RequestMethod": "GET"}
        for n, (t, number) in enumerate(zip(SECONDS, numbers, strict=True))
    )
    return "\n".join(map(json.dumps, records))


@pytest.mark.parametrize("numbers", [range(5301, 5313), [1, 3, 2, 4, 5, 7, 6, 8, 9, 10, 12, 11]])
def test_a_serial_number_and_a_rounded_time_raise_no_doubt(numbers):
    reading = read(proxy_log(numbers))
    assert (reading.counts.sum(), reading.doubts, reading.used.time_column) == (12, (), "StartUTC")


def test_real_counts_and_different_times_are_still_doubted():
    assert "may hold counts" in doubts(proxy_log([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]))
    assert "other times too" in doubts(proxy_log(range(12), delay=1.2))


def test_workers_that_number_their_own_requests_raise_no_doubt():
    def log(numbers):
        lines = zip(SECONDS, numbers, strict=True)
        return "\n".join(f"[pid: 7|req: {number}] [2026-06-09 14:20:{t:06.3f}] GET /a => 200" for t, number in lines)

    assert not doubts(log(f"{n // 3 + 1}/{n + 1}" for n in range(12)))
    assert "report counts" in doubts(log(f"{n * 7 % 5}/100" for n in range(12)))


def test_no_break_spaces_mark_thousands_unless_they_are_the_only_separators():
    assert counts("3\u202f684, 4\u202f872") == [3684, 4872]
    assert counts("2\xa0852 788 4\xa0815") == counts("2\xa0852;788;4\xa0815") == [2852, 788, 4815]
    assert counts("5\xa0120\xa07\n") == [5, 120, 7]


def test_an_ambiguous_step_width_is_refused_with_both_readings():
    message = str(refusal("1 0 2", step="1,250ms"))
    assert "1250ms" in message and "1.25ms" in message
    assert read("1 0 2", step="2,5 ms").step_seconds == 0.0025 and read("1 0 2", step="1 250ms").step_seconds == 1.25
