"""Which packets of a capture are requests, and which acks answer them."""

import struct

import pytest

from dapviz.lab.receiver.recorded import receiver_of
from tests.io.exchanges import ACK, CAPTURES, RST, SYN, ack, answered, data, packet, receiver
from tests.io.files import counts, doubts, ethernet, ipv4, notes, pcap, read, refusal, udp


def figures(found):
    report = found.as_json()
    return report["segments"], report["acks"], round(report["wait_seconds"] * 1000, 6)


@pytest.mark.parametrize("first", [0, 2**31 - 150, 2**32 - 150])
def test_ack_numbers_are_followed(first):
    found = receiver(
        *(data(0, first), data(1, first + 100), ack(1.5, first + 150)),  # half a segment is not covered
        *(ack(2, first + 150), ack(3, first + 200, size=20)),  # a duplicate does not count, and one on data does
        data(4, first),  # again, after its ack
        *(data(5, first + 300), data(6, first + 200), ack(6.5, first + 400)),  # a hole is filled
        *(data(8, first + 400), ack(9, first + 500, flags=ACK | RST)),
    )
    assert figures(found) == (6, 3, 1.5 + 2 + 1.5 + 0.5)
    said = " ".join(found.cautions())
    assert all(part in said for part in ("1 segment had been acked", "1 segment got no ack"))


def test_a_new_connection_between_the_same_ports_starts_afresh():
    again = [packet(5, True, 99, 0, 0, SYN), data(6, 100), ack(8, 200)]
    assert figures(receiver(data(0, 9000), ack(1, 9100), *again)) == (2, 2, 3)


def test_without_acks_or_with_several_flows_there_is_no_receiver():
    assert receiver(data(0, 0), data(1, 100)) is None
    both_ways = pcap([data(0, 0), ack(1, 100, size=5), data(2, 100)])
    assert read(both_ways).acks and not read(both_ways, flow="all").acks
    assert receiver_of(read("1 2 3"), 10) is None


def test_a_capture_is_said_to_be_from_the_sender_only_where_that_shows():
    def seems_at_sender(*packets):
        return "taken at the sender" in " ".join(receiver(*packets).cautions())

    def handshake(answered):
        return packet(0, True, -1, 0, 0, SYN), ack(answered, 0, flags=SYN | ACK), packet(20.02, True, 0, 1, 0)

    assert receiver(*answered([0, 2, 4], [0.1, 2.1, 4.1])).cautions() == []
    assert seems_at_sender(*handshake(20), data(21, 0), ack(41, 100))
    assert not seems_at_sender(*handshake(0.02), data(21, 0), ack(61, 100))  # a delayed ack
    assert seems_at_sender(data(0, 0), ack(20, 100, hops=57))
    assert seems_at_sender(*(each for n in range(6) for each in (data(n, 100 * n), ack(n + 20, 100 * n + 100))))


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("delack_40ms_long", (30, 30, 1200)),
        ("copies_any_bridge", (6, 3, 54)),
        ("keepalive_tail", (6, 3, 54)),
        ("link_nflog", (6, 3, 54)),
        ("link_pktap", (6, 3, 54)),
        ("loopback_slow_synack", (6, 6, 0.18)),
    ],
)
def test_captures_as_tools_write_them(name, right):
    reading = read((CAPTURES / f"{name}.pcap").read_bytes())
    found = receiver_of(reading, 10)
    assert (reading.counts.sum(), figures(found)) == (right[0], right)
    assert not reading.doubts and not found.cautions() and found.as_json()["at_sender"] is False


@pytest.mark.parametrize(
    ("first_id", "second_id", "later", "segments"),
    [(7, 7, 0.01, 1), (7, 7, 30, 1), (0, 0, 0.01, 1), (7, 8, 0.01, 2), (0, 0, 30, 2), (7, 7, 300, 2)],
)
def test_a_copy_counts_once_but_a_retransmission_counts_again(first_id, second_id, later, segments):
    capture = pcap([data(0, 0, ip_id=first_id), data(later, 0, ip_id=second_id, hops=63)])
    assert sum(counts(capture)) == segments
    assert ("1 duplicate" in notes(capture)) == (segments == 1)


def test_a_datagram_is_a_copy_only_if_it_is_the_same_on_another_link():
    def total(second, tags=b""):
        first = ethernet(ipv4(udp(b"shop.requests.served.basket:1"), protocol=17))
        return sum(counts(pcap([(0, first), (5000, ethernet(ipv4(udp(second), protocol=17), tags))])))

    vlan = b"\x81\x00\x00\x05"
    assert total(b"shop.requests.served.basket:1", vlan) == 1
    assert total(b"shop.requests.served.basket:1") == total(b"shop.requests.served.search:1", vlan) == 2


def test_a_keep_alive_is_no_request_but_a_keystroke_is():
    probe = [data(0, 0), ack(1, 100), packet(900, True, 99, 0, 1), ack(901, 100)]
    assert figures(receiver(*probe)) == (1, 1, 1) and "1 keep-alive" in notes(pcap(probe))
    keystroke = [data(0, 0), ack(1, 100), packet(900, True, 100, 0, 1)]
    assert figures(receiver(*keystroke, ack(901, 101))) == (2, 2, 2)
    assert figures(receiver(*keystroke, packet(1100, True, 100, 0, 1), ack(1101, 101))) == (3, 2, 1 + 201 + 1)
    assert "only data is in 1 keep-alive" in str(refusal(pcap([ack(0, 100), packet(900, True, 99, 0, 1)])))


def test_a_capture_without_its_bare_acks_is_doubted():
    filtered = (CAPTURES / "data_only_ping.pcap").read_bytes()
    assert "filtered out" in doubts(filtered) and sum(counts(filtered)) == 16 and read(filtered).acks is None
    quick = answered([0, 10, 20], [1, 11, 21], size=5)  # each ack may really have travelled with a reply
    assert "If they were filtered out" in doubts(pcap(sorted(quick))) and receiver(*quick)
    assert not doubts(pcap(sorted([*quick, packet(22, True, 300, 5, 0)])))
    assert not doubts(pcap([data(0, 0), ack(700, 100)]))  # slow, but a bare ack


def nflog(order):
    def wrapped(frame):
        prefix = struct.pack(order + "HH", 7, 10) + b"ab\0\0"  # padded to four bytes
        return b"\2\0\0\0" + prefix + struct.pack(order + "HH", len(frame) - 14 + 4, 9) + frame[14:]

    return wrapped


def pktap(frame):
    return struct.pack("<III", 108, 1, 1).ljust(108, b"\0") + frame


@pytest.mark.parametrize(("link", "wrap"), [(239, nflog("<")), (239, nflog(">")), (258, pktap), (149, pktap)])
@pytest.mark.parametrize("snap", [170, 65_535])
def test_nflog_and_pktap_are_read_and_their_damage_is_reported(link, wrap, snap):
    packets = [(time, wrap(frame)) for time, frame in answered([0, 2], [5])]
    assert figures(receiver_of(read(pcap(packets, link, snap=snap)), 10)) == (2, 1, 8)
    assert "1 packet with damaged" in doubts(pcap([*packets, (0, bytes(40))], link, snap=snap))
