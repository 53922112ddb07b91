"""Dates, epoch times and step widths."""

import datetime as dt

import pytest

from tests.io.files import counts, notes, read, refusal

START = dt.datetime(2024, 1, 31, 11, 0)
HOURS = {0: 4, 1: 1, 2: 2, 4: 7, 13: 3, 14: 5}
HOURLY = [HOURS.get(hour, 0) for hour in range(15)]


def since(moment, origin):
    return (moment - dt.datetime(*origin)).total_seconds()


def hourly(spell, header="timestamp;value"):
    rows = (f"{spell(START + dt.timedelta(hours=hour))};{count}" for hour, count in HOURS.items())
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "spell",
    [
        "{:%Y-%m-%d %H:%M:%S}".format,
        "{:%Y-%m-%dT%H:%M:%S.000Z}".format,
        "{:%Y/%m/%d %H:%M}".format,
        "{:%d/%m/%Y %H:%M}".format,
        "{:%d.%m.%y %H:%M}".format,
        "{:%m/%d/%Y %I:%M:%S %p}".format,
        "{:%d %b %Y %H:%M}".format,
        "{:%d %Bo %Y %H:%M}".format,  # a month is known by how it begins
        "{:%B %d, %Y %H:%M:%S.000000000 CET}".format,
        "{:%a %b %d %H:%M:%S %Y}".format,
        "{:[%d/%b/%Y:%H:%M:%S +0000]}".format,
        "{:%Y%m%d%H%M}".format,
        lambda moment: f"{moment + dt.timedelta(hours=-5.5):%Y-%m-%dT%H:%M}-05:30",
        lambda moment: f"{since(moment, (1970, 1, 1)):.0f}",
        lambda moment: f"{since(moment, (1970, 1, 1)):.0f}000",
        lambda moment: f"{since(moment, (1970, 1, 1)):.0f}000000000",
        lambda moment: f"{since(moment, (1970, 1, 1)):.9e}",
        lambda moment: f"{since(moment, (1899, 12, 30)) / 86400:.10f}",
    ],
)
def test_spellings_of_time(spell):
    reading = read(hourly(spell))
    assert (reading.counts.tolist(), reading.step_seconds) == (HOURLY, 3600)
    assert reading.start == "2024-01-31 11:00:00"
    assert "Filled 9 missing steps" in " ".join(reading.notes)


@pytest.mark.parametrize(
    "text",
    [
        hourly("{:%Y-%m-%d;%H:%M}".format, "Date;Time;Calls"),
        hourly("{:%Y-%m-%d;%I:%M %p}".format, "").replace(";", " "),
        hourly("{:%H:%M}".format),
        hourly("{:%Y-%m-%d;%H}".format, "Date;Hour;Load"),
        hourly("{0:%Y-%m-%d %H}:00-{0:%H}:59".format),
        hourly("{0:%H}:00-{0:%H}:59".format),
        hourly(str).replace(";", ","),
        hourly(str, "").replace(";", ","),
        hourly(lambda moment: (moment - START).seconds * 1000, "time (ms);value"),
        hourly(lambda moment: (moment - START).seconds // 60, "time;value\nmin;-"),
    ],
)
def test_layouts_of_time(text):
    reading = read(text)
    assert (reading.counts.tolist(), reading.step_seconds) == (HOURLY, 3600)


def test_unsorted_rows():
    header, *rows = hourly(str).split("\n")
    text = "\n".join([header, *rows[3:], *rows[2::-1]])
    assert counts(text) == HOURLY
    assert "sorted" in notes(text)


def test_an_ambiguous_date_order_is_asked_about():
    text = "date,count\n01/02/2024,1\n01/03/2024,2\n01/04/2024,3"
    error = refusal(text)
    assert 'Row 2, column A ("date")' in str(error)
    assert error.choices["date_order"] == ("dmy", "mdy")
    assert read(text, date_order="mdy").start == "2024-01-02 00:00:00"
    assert read(text, date_order="dmy").start == "2024-02-01 00:00:00"


def test_offsets_bridge_a_change_of_clocks():
    text = "time,n\n2024-10-27T02:30+02:00,1\n2024-10-27T02:00+01:00,2\n2024-10-27T02:30+01:00,3"
    assert counts(text) == [1, 2, 3]
    assert counts(text.replace("+02:00", " CEST").replace("+01:00", " CET")) == [1, 2, 3]
    assert "mix CET and IST" in str(refusal(text.replace("+02:00", " IST").replace("+01:00", " CET")))


@pytest.mark.parametrize("bad", ["2024-02-31 10:00:00", "2024-01-31 10:61:00", "9999-01-01", "soon", ""])
def test_a_bad_time_is_named(bad):
    text = hourly(str).replace("2024-01-31 12:00:00", bad)
    assert 'Row 3, column A ("timestamp")' in str(refusal(text))


def test_late_samples_and_months_keep_one_row_to_a_step():
    late = "time,value\n0.4,1\n60.1,2\n119.9,3\n180.7,4\n240.2,5\n359.8,6"
    assert counts(late) == [1, 2, 3, 4, 5, 0, 6]
    assert counts(late, step="2min") == [3, 7, 5, 6]
    months = "month,count\n" + "\n".join(f"2023-{month:02}-01,{month}" for month in range(1, 13))
    assert counts(months) == list(range(1, 13))


def test_counts_at_uneven_times_are_added_up():
    assert counts("time,count\n0.0,2\n0.13,3\n0.75,1\n1.0,4", step=0.5) == [5, 1, 4]


def test_repeated_times():
    assert counts("step,count\n0,1\n1,2\n1,3\n2,4") == [1, 5, 4]
    cyclic = "hour,count\n0,1\n1,2\n2,3\n0,4\n1,5\n2,6"
    assert "start again" in str(refusal(cyclic))
    assert "repeat the time" in str(refusal(cyclic.replace("hour", "step")))
    assert counts(cyclic, time_column="none") == [1, 2, 3, 4, 5, 6]
    assert counts(cyclic, time_column="hour") == [5, 7, 9]


def test_times_split_over_columns_are_not_folded_together():
    text = "year,month,day,count\n2024,1,30,5\n2024,1,31,6\n2024,2,1,7"
    assert (counts(text), read(text).start) == ([5, 6, 7], "2024-01-30 00:00:00")
    assert counts(text, time_column="none") == [5, 6, 7]
    assert "only part of the time" in str(refusal("week,day,count\n1,6,5\n1,7,6\n2,1,7"))


def test_logs_are_events():
    access = "\n".join(f'host - [10/Oct/2000:13:55:0{second} -0700] "GET /" 200' for second in (0, 1, 5))
    assert counts(access) == [1, 1, 0, 0, 0, 1]
    assert counts("2024-01-01 10:00:00,123 INFO a\n2024-01-01 10:00:00,523 INFO b", step=0.2) == [1, 0, 1]


def test_a_packet_list_is_events():
    rows = [f'"{n + 1}","{time}","TCP","{60 + n}"' for n, time in enumerate(["0.000", "0.0335", "0.25", "0.3"])]
    reading = read("\n".join(['"No.","Time","Protocol","Length"', *rows]), step="100ms")
    assert reading.counts.tolist() == [2, 0, 1, 1]
    assert (reading.used.kind, reading.used.time_column) == ("events", "Time")


def test_epoch_times_without_a_header_are_events_unless_told_otherwise():
    text = "1655127118.357779000,438,1400\n1655127118.358455000,440,1448\n1655127119.859122000,442,2896"
    assert sum(counts(text)) == 3
    assert "one request, at the time in column A, because the times are uneven" in notes(text)
    assert counts(text, column="C", step=1) == [2848, 2896]


def test_times_on_step_edges_fall_in_the_later_step():
    times = [f"1655127118.{357779 + 10_000 * step}" for step in range(60)]
    assert counts("\n".join(times), step="10ms") == [1] * 60
    assert counts("1655127118.000000001\n1655127118.010000000\n1655127118.010000001", step="10ms") == [2, 1]


def test_a_round_width_is_chosen_and_said():
    reading = read("time\n0\n0.033519\n8.370709")
    assert (reading.used.step, len(reading.counts)) == ("5ms", 1675)
    assert "5ms was chosen" in " ".join(reading.notes)
    assert read("time\n0\n0.033519\n8.370709", max_steps=100).used.step == "100ms"
    assert counts("time\n10:00:00\n10:00:00\n10:00:03") == [2, 0, 0, 1]


def test_typed_event_times():
    assert counts("0 0 3 1", kind="events") == [2, 1, 0, 1]
    assert counts("0.1, 0.2, 1.5", kind="events", step=1) == [2, 1]
    assert '"events" (each is the time of one request)' in notes("0.1 0.25 0.3 1.5")


@pytest.mark.parametrize(("step", "seconds"), [("10ms", 0.01), ("5 Min", 300), (0.25, 0.25), (1e-05, 1e-05)])
def test_step_widths(step, seconds):
    assert read("1 2 0", step=step).step_seconds == seconds


@pytest.mark.parametrize("step", ["0", "-1s", "fast", "5 parsecs", float("nan"), "1e300"])
def test_bad_step_widths(step):
    assert "step width" in str(refusal("1 2 0", step=step))


def test_billions_of_steps_are_refused_with_a_width_that_fits():
    text = "time\n0\n0.5\n86400.25"
    error = refusal(text, step="1us")
    assert "86,400,250,001 steps" in str(error)
    assert sum(counts(text, step=str(error).partition('step option to "')[2].partition('"')[0])) == 3


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H",
        "%Y-%m-%d %I %p",
        "%d/%b/%Y:%H",
        "%d.%m.%Y %H.%M",
        "%d/%m/%Y %Hh%M",
        "%d-%b-%y %I.%M.%S.000000 %p",
        "%m/%d %H.%M.%S",
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_hours_without_a_colon(form, separator):
    reading = read(hourly(f"{{:{form}}}".format).replace(";", separator))
    assert (reading.counts.tolist(), reading.step_seconds, reading.doubts) == (HOURLY, 3600, ())


def test_a_number_after_a_date_is_an_hour_only_if_a_count_follows():
    assert counts(hourly("{:%Y-%m-%d %H}".format, header="").replace(";", ",")) == HOURLY
    assert counts("2024-01-29 2\n2024-01-30 12\n2024-02-01 5") == [2, 12, 0, 5]
    assert counts("2024-01-29 02,5\n2024-01-30 12,5\n2024-02-01 10,5") == [2.5, 12.5, 0, 10.5]
    assert counts("Datum Wert\n29.01.2024 1,5\n30.01.2024 3,5\n01.02.2024 4,5") == [1.5, 3.5, 0, 4.5]


@pytest.mark.parametrize("form", ["%d-%b", "%a %d %b", "%m/%d", "%d.%m."])
def test_a_missing_day_shows_in_dates_without_a_year(form):
    rows = (f"{START + dt.timedelta(days=day):{form}};{count}" for day, count in HOURS.items())
    assert counts("\n".join(["date;count", *rows])) == HOURLY


def test_labels_that_may_be_times():
    assert counts("month,count\n11/2023,4\n12/2023,1\n01/2024,2\n02/2024,6\n04/2024,7\n05/2024,3") == [
        4,
        1,
        2,
        6,
        0,
        7,
        3,
    ]
    ages = read("age,count\n1-4,3\n5-9,4\n10-12,1")
    assert (ages.counts.tolist(), ages.doubts) == ([3, 4, 1], ())
    assert "looks like a time" in notes("week,count\n2024-W01,4\n2024-W03,1")


@pytest.mark.parametrize("heads", [range(24), range(1, 25), [f"{hour}:00" for hour in range(24)]])
def test_a_grid_of_dates_by_hours_is_read_row_after_row(heads):
    def row(*cells):
        return ",".join(map(str, cells))

    first, third = list(range(24, 0, -1)), [2, 0, 5] * 8
    lines = [row("date", *heads), row("2024-03-14", *first), row("2024-03-16", *third), row("2024-03-17", *third)]
    reading = read("\n".join([*lines, row("Total", *[9] * 24)]))
    assert (reading.counts.tolist(), reading.step_seconds) == (first + [0] * 24 + third * 2, 3600)
    assert not reading.doubts
    assert counts("\n".join(lines), column="B") == [24, 0, 2, 2]
    assert counts("\n".join(map(row, lines, ["Total", 300, 56, 56]))) == [300, 0, 56, 56]
    assert read("\n".join([*lines, lines[-1]])).doubts, "two series are not added up unasked"


def test_rows_of_a_date_and_several_clocks_are_no_grid():
    rows = (f"2024-03-{day},08:0{late},09:00,10:00,11:00" for day, late in ((14, 0), (15, 7), (17, 2)))
    assert counts("\n".join(rows), step="1d") == [1, 1, 0, 1]


def test_an_empty_first_count_beside_a_loose_date_is_no_heading():
    text = "date,requests\n10-Jan,\n11-Jan,4\n12-Jan,1\n14-Jan,2"
    assert "Row 2" in str(refusal(text))
    assert counts(text, missing="zero") == [0, 4, 1, 0, 2]


def test_a_reading_keeps_the_own_times_of_events_and_of_uneven_counts():
    events = read("time\n0.5\n0.013\n0.020\n", kind="events").events
    assert (events.offsets.tolist(), events.weights) == ([0, 7_000_000, 487_000_000], None)
    uneven = read("time,requests\n0.5,3\n0.013,1\n0.020,2\n").events
    assert (uneven.offsets.tolist(), uneven.weights.tolist()) == ([0, 7_000_000, 487_000_000], [1, 2, 3])
    assert read("time,requests\n10:00,3\n10:05,1\n10:10,2\n").events is None
