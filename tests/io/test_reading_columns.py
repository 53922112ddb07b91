"""Which column is what: times, counts and series, and the doubts about each."""

import datetime as dt
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.files import answers, counts, doubts, notes, read, refusal, seeded

COUNTS = [16, 2, 53, 60, 0, 4, 31, 9, 12, 27, 5, 44]
START = dt.datetime(2024, 3, 14, 23, 30)
INFLUX = "#group,false,false\n#datatype,string,long\n#default,_result,\n,result,table,_start,_time,_value,_field"
LOCUST = "Timestamp,User Count,Type,Name,Requests/s,Failures/s,50%,Total Request Count,Total Average Response Time"


def table(header, form, values=COUNTS):
    """`t` is the time, `e` the same since 1970, `n` the count, `s` the sum so far and `x` some other number."""
    rows = [header]
    for i, (n, s) in enumerate(zip(values, accumulate(values), strict=True)):
        t, month = START + dt.timedelta(minutes=5 * i), dt.date(2023 + (i + 6) // 12, (i + 6) % 12 + 1, 1)
        rows.append(form.format(i=i, t=t, e=1_710_459_000 + 300 * i, n=n, s=s, x=10 + i * 29 % 47, month=month))
    return "\n".join(rows)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ('"Time","p99","web"', "{t},{x} ms,{n} req/s"),
        ('Time,"http_requests{status=""200""}"', "{e}000,{n}"),
        ("Id,m1\nStatusCode,Complete\nLabel,RequestCount", "{t:%Y/%m/%d %H:%M:%S},{n}"),
        ("Timestamp,Average,Sum,Maximum,Unit", "{t},0.{x},{n},{x},Count"),
        ("key_as_string,key,doc_count", "{t},{e}000,{n}"),
        (INFLUX, ",,0,2024-03-14T00:00:00Z,{t:%Y-%m-%dT%H:%M:%SZ},{n},hits"),
        (LOCUST, "{e},{x},GET,/a,1,0,N/A,{i},{x}\n{e},{x},,Aggregated,{n},0,N/A,{s},{x}"),
        ("metric_name,timestamp,metric_value", "http_req_blocked,{e},0.{x}\nhttp_reqs,{e},{n}\nvus,{e},{x}"),
        ("time,name,value", "{t},latency,0.{x}\n{t},requests,{n}"),
        ("time,error_count,request_count", "{t},{x},{n}"),
        ("time,byte_count,packet_count", "{t},{x},{n}"),
        ("time,value,holiday", "{t},{n},no"),
        ("exported,bucket,n", "2024-05-01 10:00:00,{t},{n}"),
        ("run_date,step,n", "2024-05-01,{i},{n}"),
        ("requests,cpu_time", "{n},0.{x}"),
        ("page,Avg. Time on Page,Pageviews", "p{i},00:01:{x},{n}"),
        ("shop,count", "Market {x},{n}"),
        ("Year,Month,Day,Hour,Minute,Load", "{t.year},{t.month},{t.day},{t.hour},{t.minute},{n}"),
        ("year,month,passengers", "{month.year},{month:%B},{n}"),
        ("month,count", "{month:%Y%m},{n}"),
        ("Zeit;Anzahl", "{t.day}. März 2024 {t:%H:%M};{n}"),
        ("+---------------------+----+\n| m | count(*) |\n+---------------------+----+", "| {t} | {n} |"),
    ],
)
def test_exports_need_no_option_and_raise_no_doubt(header, form):
    reading = read(table(header, form))
    assert (reading.counts.tolist(), reading.doubts) == (COUNTS, ())
    assert counts(table(header, form), **vars(reading.used)) == COUNTS


def test_units_and_multiples():
    assert counts("time,web\n10:00,950 req/s\n10:01,1.1 K req/s\n10:02,2 Mil req/s") == [950, 1100, 2_000_000]


def test_a_repeated_header_and_a_total_without_a_label():
    assert counts("step,n\n0,4\n1,5\nstep,n\n2,1\n,10") == [4, 5, 1]
    assert "an empty cell" in str(refusal("step,n\n0,4\n1,5\n2,1\n,11"))


def test_empty_counts_are_zero_only_if_asked():
    assert answers("time,web\n10:00,4\n10:01,\n10:02,null\n10:03,1") == {"zero": [4, 0, 0, 1]}


def test_rival_columns_are_offered():
    assert answers(table("time,in,out", "{t},{n},{n}0")) == {
        "out": [10 * n for n in COUNTS],
        "all": [11 * n for n in COUNTS],
    }
    assert answers(table("time,bytes", "{t},{n}")) == {"bytes": COUNTS}
    assert answers(table("No.,bytes", "{i},{n}")) == {"bytes": COUNTS}


def test_a_column_of_times_with_empty_cells_is_not_offered():
    rows = (f"GET\t{1710459000000 + n**3}\t{1710459000100 + n**3}" for n in range(30))
    doubt = read("\n".join(["RUN\t1710458999000\t", *rows])).doubts[0]
    assert ("other times too" in doubt.text, doubt.choices) == (True, ())


def test_times_that_cannot_be_read_are_not_passed_over():
    text = table("Ora,size,answer", "14 giugno {t:%H:%M},{x},{n}")
    assert '"14 giugno 23:30" looks like a time' in str(refusal(text))
    assert "looks like a time" in doubts(table("Ora,count", "14 giugno {t:%H:%M},{n}"))
    assert "as durations would be" in doubts(table("url,time", "/a,0.{x}"))


def test_series_of_one_thing_are_added_up_with_a_doubt():
    for form in ("{t},a,{n}\n{t},b,1", "{t},7,{n}\n{t},8,1"):
        text = table("time,host,load", form)
        assert counts(text) == [n + 1 for n in COUNTS]
        assert list(answers(text).values()) == [COUNTS, [1] * 12]
        assert not doubts(text, series="all")


def test_series_whose_times_never_coincide():
    text = table("time,host,load", "{t},a,{n}\n{t:%Y-%m-%d %H:%M}:17,b,1")
    assert answers(text) == {"a": COUNTS, "b": [1] * 12}
    assert (
        answers(table("id,state,changed", "dns_queries,{n},{t}\ncpu_temp,{x},{t:%Y-%m-%d %H:%M}:17"))["dns_queries"]
        == COUNTS
    )
    days = (START + dt.timedelta(days=day) for day in range(70))
    assert not doubts("date,name,count\n" + "\n".join(f"{day},{day:%A},{day.day % 5}" for day in days))


def test_times_of_day_that_start_again_may_be_another_series():
    text = "time,site,count\n" + "".join(f"{hour}:00,{site},{hour % 5}\n" for site in "ab" for hour in range(24))
    assert answers(text)["b"] == [hour % 5 for hour in range(24)]
    assert not doubts(text.replace(",a,", ",Mon,").replace(",b,", ",Tue,"))


def test_series_of_different_things_are_asked_about():
    text = table("time,field,value", "{t},reading,{n}\n{t},writing,1")
    assert answers(text) == {"reading": COUNTS, "writing": [1] * 12, "all": [n + 1 for n in COUNTS]}
    assert counts(text, series="READING") == counts(text, series=1) == COUNTS
    assert '"readng"' in str(refusal(text, series="readng"))


def test_series_by_two_labels():
    text = table("time,host,metric,value", "{t},a,latency,{x}\n{t},a,requests,{n}\n{t},b,latency,{x}\n{t},b,requests,1")
    assert answers(text) == {"requests / a": COUNTS, "requests / b": [1] * 12}
    assert counts(text, series="a") == COUNTS
    assert "no series" in str(refusal(text, series="requests / c"))


def test_a_label_picks_requests():
    text = "Time,Protocol\n0.1,TCP\n0.25,DNS\n1.7,TCP\n1.75,TCP"
    assert counts(text, series="TCP", step=1) == [1, 2]
    assert "no series" in str(refusal(text, series="QUIC"))


def test_series_written_across():
    text = "app,trigger,1,2,3,4\na,http,3,0,0,5\nb,timer,1,1,1,1"
    assert answers(text) == {"a http": [3, 0, 0, 5], "b timer": [1, 1, 1, 1], "all": [4, 1, 1, 6]}
    dated = read("page,2024-03-01,2024-03-02,2024-03-03,2024-03-05\nMain,3,0,2,5")
    assert (dated.counts.tolist(), dated.step_seconds) == ([3, 0, 2, 0, 5], 86_400)


@seeded
@given(
    st.lists(st.lists(st.integers(1, 999), min_size=3, max_size=3), min_size=4, max_size=12),
    st.sampled_from(["host", "metric", "_field"]),
    st.sampled_from(["by time", "by series", "shuffled"]),
    st.permutations(range(3)),
    st.randoms(use_true_random=True),
)
def test_each_series_comes_back_and_none_is_added_in_silence(values, key, order, columns, random):
    rows = [
        (str(START + dt.timedelta(hours=hour)), label, str(count))
        for hour, row in enumerate(values)
        for label, count in zip("abc", row, strict=True)
    ]
    if order != "by time":
        random.shuffle(rows) if order == "shuffled" else rows.sort(key=lambda row: row[1])
    text = "\n".join(",".join(row[column] for column in columns) for row in [("time", key, "value"), *rows])
    expected = dict(zip("abc", map(list, zip(*values, strict=True)), strict=True))
    assert expected.items() <= answers(text).items()
    assert counts(text, series="all") == list(map(sum, values))


def test_running_totals():
    text = table("time,code,value", "{e},200,{s}\n{e},500,{i}")
    assert "only ever rise" in doubts(text, series="200")
    assert counts(text, series="200", kind="running") == COUNTS[1:]
    assert counts(text, series="all", kind="running") == [n + 1 for n in COUNTS[1:]]
    assert counts("10 14 19 2 5", kind="running") == [4, 5, 2, 3]
    assert "two rows" in str(refusal("5", kind="running"))
    assert not doubts("3 4 5 6 7 8") and not doubts("1 2 5 9")


def test_gaps():
    assert answers("0.5\n0.25\n0.875\n0.125\n0.625", step=1) == {"gaps": [2, 3]}
    assert counts("interarrival (ms)\n0\n400\n700\n100", step=1) == [2, 2]
    assert not doubts("prediction\n0.5\n0.25\n0.875\n0.125") and not doubts("2.5 0.5 7.5 1.25")


def test_whole_number_gaps_without_a_name():
    gaps = [10 * count for count in COUNTS] * 3
    text = "\n".join(map(str, gaps))
    assert (counts(text), sum(answers(text)["gaps"])) == (gaps, 36)
    assert not doubts("load\n" + text) and not doubts(" ".join(str(gap + 500) for gap in gaps))


def test_whole_number_times_have_no_unit():
    text = "time\n0\n400\n1100\n1200"
    assert answers(text, step=1)["ms"] == [2, 2]
    assert "not in the unit of its name" in doubts("msec,url\n1700000000.125,/\n1700000003.5,/\n1700000004.25,/")


def test_a_sampler_that_was_restarted():
    rows = (f"{1_700_000_000 + 60 * i + i % 3 + 25 * (i > 5)},{n}" for i, n in enumerate(COUNTS))
    assert counts("\n".join(["epoch,load", *rows])) == COUNTS


def test_only_the_hour_that_clocks_repeat_is_routine():
    quarters = [dt.datetime(2024, 10, 27) + dt.timedelta(minutes=15 * n) for n in (*range(12), *range(8, 16))]
    text = "\n".join(["when,load", *(f"{time},{1 + time.minute % 2}" for time in quarters)])
    assert (counts(text), doubts(text)) == ([1, 2] * 4 + [2, 4] * 2 + [1, 2] * 2, "")
    assert "clocks went back" in notes(text)
    once = table("when,load", "{t},{n}")
    assert "Added 1 row" in doubts(once + "\n" + once.split("\n")[-1])


def test_mostly_missing_steps_are_doubted():
    weeks = "\n".join(f"{2023_48 + n + 48 * (n > 4)},{count}" for n, count in enumerate(COUNTS))
    assert answers("week,count\n" + weeks) == {"none": COUNTS}


def test_a_bar_may_be_half_of_a_character():
    assert counts("step|café|count\n1|80|7\n2|80|9".encode("cp1252")) == [7, 9]
    assert counts("name|x|count\nポ|80|7\nb|80|9".encode("cp932")) == [7, 9]
    assert set(answers("ポ|7\nポ|9\nポ|2".encode("cp932"))) == {"cp1252", "cp932"}
