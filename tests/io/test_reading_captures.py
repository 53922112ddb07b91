"""Packet captures: containers, link layers, what counts as data, and flows."""

import struct

import pytest

from tests.io.files import (
    answers,
    counts,
    doubts,
    ether_type,
    ethernet,
    ipv4,
    ipv6,
    notes,
    pcap,
    pcapng,
    read,
    refusal,
    tcp,
    udp,
)

MS = 10**6
DATA = ethernet(ipv4(tcp(1000)))
SNAP = b"\xaa\xaa\x03\0\0\0"
LINKS = {
    "ethernet": (1, ethernet),
    "vlan": (1, lambda packet: ethernet(packet, b"\x81\x00\x00\x05")),
    "two vlans": (1, lambda packet: ethernet(packet, b"\x88\xa8\x00\x05\x81\x00\x00\x06")),
    "cooked": (113, lambda packet: bytes(14) + ether_type(packet) + packet),
    "cooked vlan": (113, lambda packet: bytes(14) + b"\x81\x00\x00\x05" + ether_type(packet) + packet),
    "cooked 2": (276, lambda packet: ether_type(packet) + bytes(18) + packet),
    "ppp": (9, lambda packet: b"\xff\x03\0" + (b"\x21" if packet[0] >> 4 == 4 else b"\x57") + packet),
    "hdlc": (104, lambda packet: b"\x0f\0" + ether_type(packet) + packet),
    "wifi": (127, lambda packet: b"\0\0\x08\0\0\0\0\0\x88\x01" + bytes(24) + SNAP + ether_type(packet) + packet),
    "raw": (101, lambda packet: packet),
    "loopback": (0, lambda packet: b"\2\0\0\0" + packet),
}


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("ip", [ipv4, ipv6])
def test_only_data_segments_count_even_when_cut_short(link, ip):
    link_type, frame = LINKS[link]
    bodies = [ip(tcp(1000)), ip(tcp(0)), ip(tcp(1)), ip(bytes(100), protocol=17), ip(tcp(1000))]
    packets = [(n * MS, frame(body)) for n, body in enumerate(bodies)]
    headers_only = len(frame(ip(tcp(0))))
    assert counts(pcap(packets, link_type, snap=headers_only), step="1ms") == [1, 0, 1, 0, 1]


@pytest.mark.parametrize("order", "<>")
def test_containers_keep_times_exact(order):
    packets = [(time, ethernet(ipv4(tcp(1000, number=time)))) for time in (1, 10 * MS, 10 * MS + 1)]
    assert counts(pcap(packets, order=order, nano=True), step="10ms") == [2, 1]
    assert counts(pcapng([(0, *each) for each in packets], [(1, 9)], order), step="10ms") == [2, 1]
    assert counts(pcap([(n * 10 * MS, DATA) for n in range(50)], order=order), step="10ms") == [1] * 50


def test_each_interface_and_section_has_its_own_link_and_clock():
    first = pcapng([(0, 0, DATA), (1, 2 * MS, ipv4(tcp(5)))], [(1, 6), (101, 9)])
    second = pcapng([(0, 3 * MS, ipv4(tcp(5)))], [(101, 3)], order=">")
    assert counts(first + second, step="1ms") == [1, 0, 1, 1]


def test_padding_fragments_offload_and_extension_headers():
    hop_by_hop = b"\x06\x00\x01\x04\0\0\0\0"
    frames = [
        ethernet(ipv4(tcp(1000), length=0)),
        ethernet(ipv4(tcp(0))) + bytes(8),
        ethernet(ipv4(tcp(1000), offset=185)),
        ethernet(ipv6(hop_by_hop + tcp(0), protocol=0)),
        ethernet(ipv6(hop_by_hop + tcp(1), protocol=0)),
    ]
    assert counts(pcap([(n * MS, f) for n, f in enumerate(frames)]), flow="all", step="1ms") == [
        1,
        0,
        0,
        0,
        1,
    ]


def test_flows():
    other = ethernet(ipv6(tcp(10, port=2000)))
    data = pcap([(0, other), (MS, DATA), (2 * MS, DATA)])
    reading = read(data)
    labels = ("192.0.2.1:1000 -> 192.0.2.2:80", "[2001:db8::1]:2000 -> [2001:db8::2]:80")
    assert reading.choices["flow"] == (*labels, "all")
    assert (reading.used.flow, reading.start) == (labels[0], "2022-06-13 13:31:58.001000")
    assert reading.preview["data segments"].tolist() == ["2", "1"]
    assert "most data segments" in " ".join(reading.notes)
    assert [sum(counts(data, flow=flow)) for flow in (1, "2", labels[1], "ALL")] == [2, 1, 1, 3]
    assert refusal(data, flow=3).choices["flow"] == reading.choices["flow"]


@pytest.mark.parametrize("data", [pcap([(0, DATA)] * 3), pcapng([(0, 0, DATA)] * 3)], ids=["pcap", "pcapng"])
@pytest.mark.parametrize("kept", [10, -1, -50, -100])
def test_a_truncated_capture(data, kept):
    assert "cut short" in str(refusal(data[:kept]))


def test_captures_with_nothing_to_count():
    assert "No TCP segment with data" in str(refusal(pcap([(0, ethernet(ipv4(tcp(0))))])))
    assert "link type 187" in str(refusal(pcap([(0, DATA)], link=187)))
    assert "incomplete headers" in str(refusal(pcap([(0, DATA)], snap=40)))
    assert "version 2" in str(refusal(pcapng([], version=2)))


def test_damaged_packets_are_reported():
    assert "Skipped 1 packet with damaged" in notes(pcap([(0, DATA), (MS, DATA[:20])]))


def test_tcp_comes_first_and_busier_udp_is_doubted():
    quic = ethernet(ipv4(udp(b"quic"), protocol=17))
    assert counts(pcap([(0, quic), (2 * MS, quic)]), step="1ms") == [1, 0, 1]
    mixed = pcap([(0, quic), (MS, DATA), (2 * MS, quic)])
    assert (counts(mixed), answers(mixed, step="1ms")) == ([1], {"2": [1, 0, 1]})
    assert [sum(counts(mixed, flow=flow)) for flow in ("all", "udp", "UDP 192.0.2.1:1000 -> 192.0.2.2:443")] == [
        1,
        2,
        2,
    ]
    assert not doubts(pcap([(0, quic), (MS, DATA), (2 * MS, DATA)]))


@pytest.mark.parametrize(
    "wrap",
    [
        lambda inner: ipv4(inner, protocol=4),
        lambda inner: ipv6(inner, protocol=4),
        lambda inner: ipv4(b"\0\0\x08\0" + inner, protocol=47),
        lambda inner: ipv4(udp(b"\x08" + bytes(7) + ethernet(inner), 4789), protocol=17),
        lambda inner: ipv4(udp(b"\x01\0\x65\x58" + bytes(8) + ethernet(inner), 6081), protocol=17),
        lambda inner: ipv4(udp(b"\x40\x02" + bytes(6) + b"\xff\x03\0\x21" + inner, 1701), protocol=17),
        lambda inner: ipv4(udp(b"\x34\xff" + bytes(9) + b"\x85\x01\0\0\0" + inner, 2152), protocol=17),
    ],
    ids=["IP in IP", "IP in IPv6", "GRE", "VXLAN", "Geneve", "L2TP", "GTP"],
)
def test_tunnels_are_opened(wrap):
    data = pcap([(n * MS, ethernet(wrap(ipv4(tcp(size))))) for n, size in enumerate([900, 0, 5])], snap=200)
    assert counts(data, step="1ms") == [1, 0, 1]
    assert "Took 3 packets out of tunnels" in notes(data)


def test_what_cannot_be_counted_is_said():
    assert "1 packet in a tunnel" in doubts(pcap([(0, DATA), (MS, ethernet(ipv4(bytes(40), protocol=50)))]))
    simple = struct.pack("<III4xI", 3, 20, 4, 20)
    assert "1 packet without a time" in doubts(pcapng([(0, 0, DATA)]) + simple)


def test_a_comment_need_not_be_text():
    data = pcapng([(0, 0, DATA[:96])])
    block, comment = data[-128:], struct.pack("<HH4sI", 1, 4, b"\xff\xfe\0\x80", 0)
    length = struct.pack("<I", len(block) + len(comment))
    first = pcapng([(0, 0, ethernet(ipv4(tcp(1000, number=1000)))[:96])])
    assert counts(first + block[:4] + length + block[8:-4] + comment + length) == [2]
