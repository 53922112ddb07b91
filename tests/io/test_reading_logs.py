"""Logs and lists of requests: each line is one, at its own time, whatever else it holds."""

import datetime as dt
import io
import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dapviz.sharing.scenario_file import is_scenario
from tests.io.files import answers, counts, doubts, notes, read, refusal, seeded

START = dt.datetime(2023, 12, 30, 23, 58)  # soon midnight, and a day later the new year
SECONDS = [0, 0, 7, 61, 130, 131, 90_000, 90_013, 200_000]
MESSAGES = ["started worker 3", "user 17 logged in, session 5", "took 12.5 ms; key=a|b", 'said "no', "done"]
# `t` is the time, `e` the same in seconds since 1970, `m` a message and `n` a number.
LOGS = {
    "access": '10.0.0.{n} - - [{t:%d/%b/%Y:%H:%M:%S} +0100] "GET /?{n} HTTP/1.1" 200 {n} "-" "{m}"',
    "nginx error": "{t:%Y/%m/%d %H:%M:%S} [error] 12#12: *{n} {m}",
    "Apache error": "[{t:%a %b %d %H:%M:%S.%f %Y}] [core:error] [pid {n}] {m}",
    "syslog": "{t:%b %d %H:%M:%S} host sshd[{n}]: {m}",
    "day first, no year": "{t:%d %b %H:%M:%S} host ntpd[{n}]: {m}",
    "RFC 5424": "<165>1 {t:%Y-%m-%dT%H:%M:%S.%f}Z host app {n} - - {m}",
    "journald": "{t:%a %Y-%m-%d %H:%M:%S} CET host systemd[1]: {m}",
    "Python": "{t:%Y-%m-%d %H:%M:%S},000 - app - INFO - {m}",
    "loguru": "{t:%Y-%m-%d %H:%M:%S}.000 | INFO | a:b:{n} - {m}",
    "Java": "{t:%b %d, %Y %I:%M:%S %p} org.example.Main run\nINFO: {m}",
    "Tomcat": "{t:%d-%b-%Y %H:%M:%S}.000 INFO [main] {m}",
    "glog": "I{t:%m%d %H:%M:%S.%f} {n} main.go:12] {m}",
    "Android": "{t:%m-%d %H:%M:%S}.000 {n} 2395 D Window: {m}",
    "HDFS": "{t:%y%m%d %H%M%S} {n} INFO dfs.DataNode: {m}",
    "Redis": "1:M {t:%d %b %Y %H:%M:%S}.000 * {m}",
    "HAProxy": "{t:%b %d %H:%M:%S} lb haproxy[14]: 10.0.1.2:{n} [{t:%d/%b/%Y:%H:%M:%S}.000] in static/a {m}",
    "logfmt": 'level=info time="{t:%Y-%m-%dT%H:%M:%S}Z" n={n} {m}',
    "firewall": "date={t:%Y-%m-%d} time={t:%H:%M:%S} type=traffic sent={n} {m}",
    "colours": "\x1b[32m{t}\x1b[0m \x1b[1mINFO\x1b[0m {m}",
    "grep": "app.log.1:{t} INFO {m}",
    "Squid": "{e}.000 {n} 10.0.0.1 TCP_MISS/200 {n} GET http://example.org/ - {m}",
    "audit": "type=SYSCALL msg=audit({e}.000:{n}): arch=c000003e {m}",
}
TABLES = {
    "JMeter": ("timeStamp,elapsed,label,responseCode,bytes,allThreads,Latency", "{e}000,{n},Home,200,{n},5,{n}"),
    "Kibana": ('"@timestamp",bytes,response', '"{t:%b %d, %Y @ %H:%M:%S}.000",{n},200'),
    "tshark": ("frame.number,frame.time,frame.len", "{i},{t:%b %d, %Y %H:%M:%S.%f}000 W. Europe Standard Time,{n}"),
    "trips": ("tripduration,stoptime,starttime,bike", "{n},2024-02-01 10:00:{n},{t},{n}"),
    "two dates": ("id,dob,created_at", "{i},19{n}-01-01,{t}"),
    "split date": ("LineId,Month,Date,Time,Pid", "{i},{t:%b},{t.day},{t:%H:%M:%S},{n}"),
    "digits": ("LineId,Date,Time,Level", "{i},{t:%y%m%d,%H%M%S},INFO"),
    "loose commas": ("time,level,message", "{t},INFO,took {n},5"),
    "IIS": ("#Date: 2020-01-01 00:00:00\n#Fields: date time cs-method sc-status", "{t} GET 200"),
    "Zeek": ("#separator \\x09\n#fields\tts\tuid\torig_pkts", "{e}.000000\tCHh\t{n}"),
    "JSON Lines": ("> node app.js", '{{"level": 30, "t": {{"$date": "{t}"}}, "ms": {n}, "list": [1]}}'),
}


def lines(form, seconds=SECONDS, messages=MESSAGES):
    written = []
    for i, second in enumerate(seconds):
        t = START + dt.timedelta(seconds=second)
        e = int((t - dt.datetime(1970, 1, 1)).total_seconds())
        written.append(form.format(t=t, e=e, i=i + 1, n=10 + i * 29 % 47, m=messages[i % len(messages)]))
    return written


def binned(seconds, width):
    places = [(second - min(seconds)) // width for second in seconds]
    return [places.count(place) for place in range(max(places) + 1)]


@pytest.mark.parametrize("name", [*LOGS, *TABLES])
def test_each_line_is_one_request(name):
    header, form = TABLES.get(name) or ("", LOGS[name])
    reading = read("\n".join([header, *lines(form)]), step="1min")
    assert (reading.counts.tolist(), reading.doubts) == (binned(SECONDS, 60), ())


@settings(seeded, max_examples=120)
@given(
    st.sampled_from(sorted(LOGS.values())),
    st.lists(st.integers(0, 40 * 86_400), min_size=5, max_size=19),
    st.lists(st.text('ab 019,;|"=', max_size=9).map("client said then {}".format), min_size=1, max_size=5),
    st.sampled_from(["", "\n\tat a.b.C(C.java:12)", "\n"]),
    st.booleans(),
    st.sampled_from([3600, 86_400]),
)
def test_messages_order_and_stray_lines_change_no_count(form, seconds, messages, stray, newest_first, width):
    seconds = sorted(seconds, reverse=newest_first)
    written = lines(form, seconds, messages)
    written[1] += stray
    # The only open question is that of dates such as 01-02.
    assert counts("\n".join(written), step=width, date_order="mdy") == binned(seconds, width)


def test_lines_without_a_time_are_counted():
    log = lines(LOGS["Python"])
    traceback = "\n".join([*log, "Traceback:", "    WHERE day > '2019-01-01 00:00:00'"])
    assert "Skipped 2 lines without such a time, from line 10" in notes(traceback)
    assert (sum(counts(traceback)), doubts(traceback)) == (9, "")
    assert "in another form" in doubts("\n".join(log + lines(LOGS["syslog"])[:3]))


def test_dates_without_a_year():
    assert counts("Feb 28 10:00:00 a b: c\nMar  1 10:00:00 a b: c", step="1d") == [1, 1]
    leap = read("Feb 28 10:00:00 a b: c\nFeb 29 10:00:00 a b: c\nMär  1 10:00:00 a b: c", step="1d")
    assert (leap.counts.tolist(), leap.start) == ([1, 1, 1], "February 28, 10:00:00")


def test_times_written_with_points():
    log = lines("{t.day}.{t.month}.{t.year} {t.hour}.{t:%M.%S} INFO {m}")
    assert counts("\n".join(log), step="1min") == binned(SECONDS, 60)


def test_a_log_without_times_does_not_pass_for_counts():
    log = "\n".join(lines("host app: user {n} logged in"))
    assert "nothing says that the rows are steps" in doubts(log)
    assert not doubts(log, time_column="none")


def test_a_short_year_may_come_first():
    log = "\n".join(lines("{t:%y/%m/%d %H:%M:%S} INFO {m}", [0, 130, 3000]))
    assert answers(log, step="1d")["ymd"] == [3]


def test_times_of_day_alone():
    form = "{t:%H:%M:%S}.000 [main] INFO {m}"
    late = [0, 119, 121, 118, 125, 300]
    assert counts("\n".join(lines(form, late)), step="1min") == binned(late, 60)
    office_hours = [day * 86_400 + hour * 3600 for day in range(2) for hour in (9, 10, 12, 15, 16)]
    assert "folded into one" in doubts("\n".join(lines(form, office_hours)))


def test_logs_that_look_wrong_are_doubted():
    assert "evenly spaced" in doubts("\n".join(lines("{t} INFO served={n}", range(0, 1200, 60))))
    assert not doubts("\n".join(lines(LOGS["access"], range(20))))
    assert "Only some times have an offset" in doubts("\n".join(lines(LOGS["nginx error"]) + lines(LOGS["access"])))
    assert "stray time" in doubts("\n".join(lines(LOGS["Python"], [-(10**8), *range(30)])))


@pytest.mark.parametrize(
    "form", ["{t} {n}", "{t} web {n}", "{t:%a %b %d %H:%M:%S} UTC {t:%Y} {n}", "   {n} {t:%b %d %H:%M}"]
)
def test_a_time_with_a_count_is_no_log(form):
    assert counts("\n".join(lines(form, [0, 60, 120, 240]))) == [10, 39, 21, 0, 50]


def test_a_table_with_a_few_times_in_it_is_no_log():
    rows = [f"shop,open,{n},{'2024-01-31 10:00:00' * (n % 3 == 0)}" for n in range(30)]
    assert "is a log" not in notes("\n".join(["name,state,count,remark", *rows]), time_column="none")
    assert "remark" in str(refusal("\n".join(["name,state,count,remark", *rows])))
    assert counts("From: 2024-01-31 10:00:00\nTo: 2024-01-31 13:00:00\ncount\n4\n0\n2") == [4, 0, 2]


def test_json_records():
    records = [{"time": f"2024-01-31 10:0{minute}", "rate": rate} for minute, rate in enumerate([1.125, 4, 2.375])]
    text = "\n".join(map(json.dumps, records))
    assert counts(text) == counts(json.dumps(records, indent=2)) == [1.125, 4, 2.375]
    assert not is_scenario(text.encode())
    assert "Skipped 1 line" in doubts(text[:-5])
    assert "damaged or cut short" in str(refusal(json.dumps(records)[:-5]))
    spread = "\n".join(json.dumps(record, indent=2) for record in records)
    assert (counts(spread), is_scenario(spread.encode())) == ([1.125, 4, 2.375], False)


def test_markup_is_neither_a_log_nor_a_table():
    assert "markup" in str(refusal("\n".join(['<?xml version="1.0"?>', *lines('<row time="{t}" count="{n}"/>')])))


@pytest.mark.parametrize("zone", [None, "UTC"])
def test_parquet(zone):
    times = pd.date_range("2024-01-31", periods=3000, freq="min", tz=zone, name="when")
    table = pd.DataFrame(
        {"tags": [[1]] * 3000, "host": pd.Categorical(["a"] * 3000), "hits": [1.125, 0, 4] * 1000}, times
    )
    table.to_parquet(saved := io.BytesIO())
    reading = read(saved.getvalue())
    assert (reading.counts.tolist(), reading.start) == ([1.125, 0, 4] * 1000, "2024-01-31 00:00:00")
    assert "cut short" in str(refusal(saved.getvalue()[:-20]))


@pytest.mark.parametrize("date", ["03/14", "Mar 14", "14-Mar-24", "14/03/24"])
def test_a_clock_with_points_is_no_date(date):
    log = "\n".join(f"{date} 10.11.{second} INFO served a page" for second in (12, 12, 13, 16))
    assert counts(log, step="1s") == [2, 1, 0, 0, 1]


def test_an_address_after_a_date_is_no_clock():
    log = "\n".join(f"14-Mar-24 10.11.12.{13 + second} 08:00:0{second} GET /a done" for second in (2, 2, 3, 6))
    assert counts(log, step="1s") == [2, 1, 0, 0, 1]
