"""A reading is silent only on the file's own evidence, and its advice works."""

import json
from pathlib import Path

import pytest

from dapviz import limits
from dapviz.io import ReadError, advice, formats
from dapviz.sharing.scenario_file import is_scenario
from tests.io.files import answers, counts, doubts, ethernet, ipv4, notes, pcap, read, refusal, tcp

UNEVEN = [0, 1, 7, 19, 20, 26, 41, 43, 58, 59]
EVEN = range(0, 50, 5)
COUNTS = [3, 0, 7, 12, 4, 9, 1, 5, 8, 2]
LARGE = [120, 480, 95, 900, 310, 60, 770, 150, 640, 205]


def rows(form, seconds=UNEVEN, values=LARGE, header=None):
    """`t` is the time, `e` the same since 1970 and `n` a number."""
    lines = (
        form.format(t=f"2024-03-14 10:00:{second:02}", e=1_710_410_400 + second, n=value)
        for second, value in zip(seconds, values, strict=True)
    )
    return "\n".join([header, *lines] if header else lines)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time,response_ms", "{t},{n}"),
        ("time,rt", "{t},{n}"),
        ("time,url,total", "{t},/health,0.{n:03}"),
        ("Timestamp,Sum,Unit", "{t},{n},Milliseconds"),
        (None, "{e} 1448"),
    ],
)
def test_durations_and_sizes_are_not_silently_counts(header, form):
    assert sum(answers(rows(form, EVEN, header=header))["events"]) == 10


@pytest.mark.parametrize(
    ("header", "form", "values", "evidence"),
    [
        ("time,requests", "{t},{n}", LARGE, "the name says so"),
        ("time,web", "{t},{n} req/s", LARGE, "their label or unit says so"),
        ("time,web", "{t},{n}", COUNTS, "they come at even times"),
        (None, "{e} {n}", [500 + 9 * count for count in COUNTS], "they come at even times"),
    ],
)
def test_a_silent_reading_names_its_evidence(header, form, values, evidence):
    reading = read(rows(form, EVEN, values, header))
    assert (reading.counts.tolist(), reading.doubts) == (values, ())
    assert f"because {evidence}" in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("header", "form", "label"),
    [
        (None, "{t} INFO Started GET /a\n{t} INFO Completed 200 in {n}ms", "requests"),
        (None, "{t} INFO GET /a started\n{t} INFO GET /a finished", "started"),
        (None, "{t} mx smtpd[{n}]: connect from a\n{t} mx smtpd[{n}]: disconnect from a", "connect"),
        ("time,op", "{t},enqueue\n{t},dequeue", "enqueue"),
        (None, '{{"time": {e}, "msg": "incoming"}}\n{{"time": {e}, "msg": "done"}}', "incoming"),
    ],
)
def test_lines_of_several_kinds(header, form, label):
    text = rows(form, header=header)
    assert sum(answers(text)[label]) == 10
    assert (sum(counts(text, series="all")), doubts(text, series="all")) == (20, "")


def test_a_minute_apart_is_evidence_unless_the_rows_are_probes():
    minutes = "\n".join(f"10:{minute:02},{{}},{n}" for minute, n in enumerate(LARGE))
    assert not doubts("time,shop,tickets\n" + minutes.replace("{}", "north"))
    assert "steady pace" in doubts("time,url,response\n" + minutes.replace("{}", "/health"))


def test_numbers_that_scatter_above_a_floor_are_no_evidence():
    def hourly(values):
        return "time,speed\n" + "\n".join(f"{1_710_410_400 + 3600 * hour},{n}" for hour, n in enumerate(values))

    def listed(values):
        return " ".join(map(str, values))

    durations = [n + 300 for n in LARGE * 3]
    bursts, steady = [*durations[1:], 4], [n + 5000 for n in durations]
    for form in (hourly, listed):
        assert "durations" in doubts(form(durations))
        assert not doubts(form(bursts)) and not doubts(form(steady))


def test_stages_are_noticed_under_any_name():
    def table(labels):
        return "time,what\n" + "\n".join(f"{row**1.5:.3f},{label}" for row, label in enumerate(labels))

    assert {way: sum(found) for way, found in answers(table(["tx", "tx", "rx", "rx"] * 5)).items()} == {
        "tx": 10,
        "rx": 10,
    }
    assert "2 kinds of row" in doubts(table(["job started", "job finished"] * 4))
    assert not doubts(table(["buy", "sell"] * 10))
    for labels in (["buy", "sell", "sell", "buy"], ["web1", "web2"], ["GET", "POST"], ["Mon"] * 9 + ["Tue"] * 9):
        assert not doubts(table(labels * 10))


def test_a_gauge_is_no_count_and_a_duration_is_no_rival():
    assert "some other measure" in doubts(rows("{t},{n}", EVEN, COUNTS, "time,queue_depth"))
    assert "not whole numbers" in doubts(rows("{t},{n}.25", EVEN, COUNTS, "time,river"))
    assert not doubts(rows("{t}.{n:03},{n}", header="time,req_ms"))
    assert not doubts(rows("{t},{n},0.{n:03}", EVEN, COUNTS, "Zeit,Anfragen,Antwort"))


@pytest.mark.parametrize(("name", "unit"), [("Requests/s", ""), ("sum(rate(hits_total[1m]))", ""), ("web", " req/s")])
def test_rates_per_second_become_counts_if_asked(name, unit):
    fractions, whole = (rows(f"{{t}},{{n}}{end}{unit}", EVEN, COUNTS, f"time,{name}") for end in (".5", ""))
    assert answers(fractions) == {"rates": [5 * n + 2.5 for n in COUNTS]}
    assert not doubts(fractions, kind="rates") and not doubts(fractions, kind="counts")
    assert not doubts(whole) and '"rates"' in notes(whole)
    assert sum(counts(whole, kind="rates", step="10s")) == 5 * sum(COUNTS)
    assert "rates" not in notes(rows(f"{{t}},{{n}}.5{unit}", range(10), COUNTS, f"time,{name}"))


def test_counts_are_not_called_rates_and_rates_need_a_clock():
    assert "rates" not in notes(rows("{t},{n}.5", EVEN, COUNTS, "time,requests"))
    assert answers("3 0 1", kind="rates") == {"counts": [3, 0, 1]}


def test_failed_requests_arrived_too():
    for name in ("ok", "successful requests"):
        assert answers(rows("{t},{n},2", EVEN, COUNTS, f"time,{name},failed"))["all"] == [n + 2 for n in COUNTS]
    assert not doubts(rows("{t},{n},2", EVEN, COUNTS, "time,requests,failed"))
    assert not doubts(rows("{t},{n},0", EVEN, COUNTS, "time,ok,failed"))
    assert not doubts(rows("{t},{n},0.25", EVEN, COUNTS, "time,web,error rate"))
    assert answers(rows("{t},{n},{n},2", EVEN, COUNTS, "time,2xx,3xx,5xx"))["all"] == [2 * n + 2 for n in COUNTS]
    assert counts(rows("{t},{n},{n},2", EVEN, COUNTS, "time,web1,web2,errors"), series="all") == [2 * n for n in COUNTS]


def test_whole_seconds_are_no_evidence_of_counts():
    assert sum(answers(rows("{t},{n}", values=COUNTS, header="time,seat_count"))["events"]) == 10


def test_a_user_or_a_method_is_no_kind_of_line():
    users = ["-"] * 7 + ["bob"] * 3
    assert not doubts(rows('h - {n} [{t}] "GET / HTTP/1.1" 200 5', values=users))
    assert not doubts(rows("{t},{n}", values=["GET", "POST"] * 5, header="time,type"))
    assert sum(counts(rows("{t} INFO served {n}", values=users), series="bob")) == 3


@pytest.mark.parametrize(
    ("header", "form"),
    [(None, "{t} bot: {n} called /help"), (None, '{e}.5 [0] "{n}" "key"'), ("time,complaint type", "{t},{n}")],
)
def test_a_field_that_varies_is_no_kind_of_line(header, form):
    assert not doubts(rows(form, values=["GET", "ana", "bo"] * 3 + ["ana"], header=header))
    assert "2 kinds of row" in doubts(rows(form, values=["opened", "closed"] * 5, header=header))


def test_a_packet_trace_has_two_directions():
    there, back = "{t}.{n:03} IP 192.0.2.1.5{n} > 192.0.2.2.53: A?", "{t}.999 IP 192.0.2.2.53 > 192.0.2.1.5{n}: 1/0/0"
    assert sum(answers(rows(f"{there}\n{back}"))["to 192.0.2.2.53"]) == 10
    assert not doubts(rows(there))


def test_two_times_to_a_line():
    agreeing = rows("{t} lb app: accepted at {t}.{n:03}")
    assert (read(agreeing).start, doubts(agreeing)) == ("2024-03-14 10:00:00.120000", "")
    apart = rows("{t} lb app: accepted at 2024-03-14 09:{n:02}:00", values=COUNTS)
    assert answers(apart, step="10min") == {"second time": [9, 1]}


@pytest.mark.parametrize(
    ("days", "span", "doubt"),
    [
        (["Dec 30", "Jan  2"], 3, ""),
        (["Oct 30", "Jul 26"], 269, "begin another year"),
        (["Mar 20", "Mar  4"], 16, "be out of order"),
    ],
)
def test_dates_without_a_year_are_not_silently_reordered(days, span, doubt):
    log = [f"{day} 10:00:0{second} host app: served" for day in days for second in (0, 1, 5)]
    for text in ("\n".join(log), "\n".join(reversed(log))):
        assert len(counts(text, step="1d")) == span + 1
        assert doubt in doubts(text) and bool(doubt) == bool(doubts(text))


def test_an_option_that_finds_no_use_is_named():
    for option in ("sheet", "flow", "time_unit"):
        assert f"The {option} option does not apply" in doubts("1 0 2", **{option: "s"})
    assert "The kind option does not apply" in doubts(pcap([(0, ethernet(ipv4(tcp(5))))]), kind="counts")
    assert "The date_order option does not apply" in notes("1 0 2", date_order="dmy")
    assert not doubts("1\n0\n2", date_order="dmy", series="all")


def test_a_doubt_whose_choices_change_nothing_is_not_raised():
    assert not doubts(rows("{t},{t}", header="received,logged"))


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "data" / "exports").glob("*.[clt]*")), ids=lambda path: path.name
)
def test_all_advice_works(path):
    data = path.read_bytes()
    try:
        reading = read(data)
    except ReadError as error:
        assert all(read(data, **options) for _, options in error.question.choices)
        return
    for doubt in reading.doubts:
        assert all(counts(data, **options) != reading.counts.tolist() for _, options in doubt.choices)
        assert not doubt.taken or counts(data, **doubt.taken.options) == reading.counts.tolist()


def test_advice_that_fails_is_not_given(monkeypatch):
    text = "time,in,out,lost\n10:00,4,5,1\n10:01,2,6,-1\n10:02,3,1,2"
    assert set(answers(text)) == {"out"}
    monkeypatch.setattr(advice, "OPENING_BYTES", 70)  # "b" comes only after the opening
    by_series = rows("{t},a,{n}", EVEN, header="time,host,hits") + "\n" + rows("{t},b,{n}", EVEN, COUNTS)
    assert answers(by_series) == {"a": LARGE, "b": COUNTS}


POINTS = [[1_710_410_400 + 60 * minute, count] for minute, count in enumerate(COUNTS)]


@pytest.mark.parametrize(
    "document",
    [
        POINTS,
        {"data": [[step, count] for step, count in enumerate(COUNTS)]},
        [{"target": "web", "datapoints": [pair[::-1] for pair in POINTS]}],
        {"from": 1_710_410_400, "series": [{"start": 1_710_410_400, "points": POINTS, "unit": [{"name": "hit"}]}]},
        {"total": 51, "a": {"hits": [], "buckets": [{"key": e, "doc_count": n, "tags": [{}]} for e, n in POINTS]}},
    ],
)
@pytest.mark.parametrize("indent", [None, 1])
def test_json_with_one_list_at_any_depth(document, indent):
    reading = read(f"```json\n// pasted\n{json.dumps(document, indent=indent)}\n```")
    assert (reading.counts.tolist(), reading.doubts) == (COUNTS, ())


def test_json_is_a_scenario_only_by_its_mark_or_its_series():
    assert is_scenario(b'{"arrivals": [1, 0], "version": 1')
    assert not is_scenario(json.dumps({"data": {"values": POINTS}}).encode())
    assert not is_scenario(b'{"time": 1, "prediction": [0.2]}\n{"time": 2, "prediction": [0.7]}')


def test_json_with_several_lists():
    records = [{"time": time, "count": count} for time, count in POINTS]
    assert counts(f"{json.dumps(records[:4])}\n{json.dumps(records[4:])}") == COUNTS  # pages
    assert counts('[{"a": ' * 60 + json.dumps(records) + "}]" * 60) == COUNTS
    series = [{"metric": {"pod": pod}, "values": POINTS} for pod in "ab"]
    assert answers(json.dumps({"result": series})) == {"a": COUNTS, "b": COUNTS}
    assert 'several lists, ".in" and ".out"' in str(refusal(json.dumps({"in": POINTS, "out": POINTS})))


def test_the_refusals_for_size(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    assert "head -n 33 " in str(refusal("12\n" * 50)) and len(counts("12\n" * 33)) == 33
    assert "tcpdump" in str(refusal(pcap([(0, bytes(96))] * 3)))
    monkeypatch.setattr(limits, "LIBRARY_STEPS", 20)
    assert len(counts("count\n" + "1\n0\n" * 10)) == 20
    monkeypatch.setattr(formats, "split_text", None)  # it must not come to that
    assert "more than 20 lines" in str(refusal("1\n" * 21))
