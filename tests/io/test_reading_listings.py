"""Text in which a line is not one request: lists of packets, reports of counts, and records of several types."""

import pytest

from tests.io.files import answers, counts, doubts, read, refusal

SECONDS = [0.1, 0.45, 1.3, 1.42, 2.9, 3.05, 4.7, 6.15, 6.4, 8.85, 9.2, 11.6]
PACKET_LISTS = {
    "tcpdump": "10:00:{t:09.6f} IP {a}.{p} > {b}.{q}: Flags [.], ack 1, win 400, length 50",
    "tcpdump -tt": "17724420{t:09.6f} IP {a}.{p} > {b}.{q}: Flags [.], ack 1, win 400, length 50",
    "tcpdump on loopback": "{t:.6f} IP 127.0.0.1.{p} > 127.0.0.1.{q}: Flags [.], length 50",
    "tshark": "{n:5} {t:.6f} {a} → {b} TCP 66 {p} → {q} [ACK] Seq=1 Ack=1",
    "tshark on loopback": "{n:5} {t:.6f} 127.0.0.1 → 127.0.0.1 TCP 66 {p} → {q} [ACK] Seq=1",
    "tshark's fields": "17724420{t:09.6f}\t{a}\t{b}\t66",
    "IPv6": "17724420{t:09.6f}\t2001:db8::{p}\t2001:db8::{q}\t66",
    "Wireshark": '"{n}","{t:.6f}","{a}","{b}","TCP","66","{p}  >  {q} [ACK] Seq=1"',
}


def packets(form, answered):
    """Twelve packets one way, of which the first `answered` get one back."""
    ends = {"a": "192.0.2.1", "b": "192.0.2.2", "p": 4000, "q": 7000}
    back = {"a": "192.0.2.2", "b": "192.0.2.1", "p": 7000, "q": 4000}
    sent = sorted([(t, 0) for t in SECONDS] + [(t + 0.04, 1) for t in SECONDS[:answered]])
    rows = [form.format(n=n, t=t, **(back if is_back else ends)) for n, (t, is_back) in enumerate(sent, 1)]
    header = ['"No.","Time","Source","Destination","Protocol","Length","Info"'] if form.startswith('"') else []
    return "\n".join(header + rows)


@pytest.mark.parametrize("form", PACKET_LISTS.values(), ids=PACKET_LISTS)
def test_a_list_of_packets_has_a_doubt_only_with_both_directions(form):
    both = packets(form, answered=7)
    assert "2 directions" in doubts(both)
    assert {label[:3]: sum(found) for label, found in answers(both).items()} == {"to ": 12, "oth": 7}
    one_way = read(packets(form, answered=0))
    assert (one_way.counts.sum(), one_way.doubts) == (12, ())


def test_a_client_and_its_proxy_are_not_two_directions():
    log = "\n".join(f"2026-03-02 09:00:{t:06.3f} INFO 192.0.2.{n} via 198.51.100.1 ok" for n, t in enumerate(SECONDS))
    assert (sum(counts(log)), doubts(log)) == (12, "")


def reporting(message, apart=1, values=(3, 1, 0, 1200, 7)):
    return "\n".join(f"2026-03-02 09:00:{n * apart:02} INFO {message.format(value)}" for n, value in enumerate(values))


@pytest.mark.parametrize(
    ("message", "name"),
    [
        ("served {} requests", "requests"),
        ("served {:,} requests so far today", "requests"),
        ("stats: {} xacts/s, in 900 kB/s", "xacts/s"),
        ("progress: {:.1f} tps, lat 4 ms", "tps"),
        ("{} rows per second", "rows per second"),
        ("pool qps={} idle=4", "qps"),
        ("flushed, count: {}", "count"),
    ],
)
def test_lines_that_report_a_count_are_doubted_and_can_be_read_as_counts(message, name):
    assert answers(reporting(message)) == {name: [3, 1, 0, 1200, 7]}
    assert not doubts(reporting(message), column=name)


def test_a_reported_rate_is_multiplied_by_the_time_between_the_lines():
    assert answers(reporting("{} req/s", apart=10)) == {"req/s": [30, 10, 0, 12_000, 70]}


def test_lines_without_the_report_are_named():
    reading = read(reporting("{} req/s") + "\n2026-03-02 09:00:09 INFO stopping", column="req/s")
    assert reading.counts.sum() == 1211 and 'Skipped 1 line without "req/s".' in reading.notes


@pytest.mark.parametrize("message", ["sent a file at {} MB/s", "GET /a/{}/s done", "took {} ms"])
def test_the_speed_of_one_request_is_no_report(message):
    assert (sum(counts(reporting(message))), doubts(reporting(message))) == (5, "")


def records(*others, form="REQUEST\tBuy\t1\tAdd item\t{t}\tOK"):
    rows = [form.format(t=1772442000000 + 7 * n * n) for n in range(40)]
    return "\n".join([*others[:1], *rows[:20], *others[1:], *rows[20:]])


def test_records_of_other_types_are_skipped_with_a_doubt():
    log = records("RUN\tshop\t1\t1772442000000\tnull", "ERROR\ttimed out\t1772442000500")
    assert sum(counts(log)) == 40 and "Skipped 2 rows with other fields" in doubts(log)
    assert not doubts(records())


def test_a_bad_cell_in_a_usual_record_is_still_a_fault():
    assert "Row 22, column E" in str(refusal(records("RUN\tshop", "REQUEST\tBuy\t1\tAdd item\tnull\tOK")))


def test_a_message_with_as_many_words_as_a_record_is_skipped_but_a_spoilt_record_is_not():
    rows = [f"{0.1 * n * n:.3f} node{n % 3} recv {n}" for n in range(30)]
    log = "\n".join(["Starting simulation seed 3", *rows])
    assert sum(counts(log, kind="events")) == 30 and "Skipped 1 row with other fields" in doubts(log, kind="events")
    assert "Row 31, column A" in str(refusal("\n".join([*rows, "soon node1 recv 3", *rows[-1:]])))


def test_a_number_in_a_longer_message_is_no_fault():
    rows = [f"{t} node{n % 2} got packet" for n, t in enumerate(SECONDS)]
    assert sum(counts("\n".join([*rows, "12.5 node1 got packet 17"]))) == 13
