"""Small files of the shapes that users bring, built in memory."""

import io
import ipaddress
import struct

import openpyxl
import pytest
from hypothesis import settings
from openpyxl.utils.datetime import WINDOWS_EPOCH

from dapviz.io.reading import ReadError, ReadOptions, read_bytes

EPOCH = 1_655_127_118 * 10**9
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)


def read(content, max_steps=100_000, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_bytes(data, "test", ReadOptions(**options), max_steps)


def counts(content, **options):
    return read(content, **options).counts.tolist()


def notes(content, **options):
    return " ".join(read(content, **options).notes)


def doubts(content, **options):
    return " ".join(map(str, read(content, **options).doubts))


def answers(content, **options):
    """For each choice that a question or the first doubt offers, its option's value and the counts that it gives."""
    try:
        question = read(content, **options).doubts[0]
    except ReadError as error:
        question = error.question
    return {next(iter(way.values())): counts(content, **options | way) for _, way in question.choices}


def refusal(content, **options):
    with pytest.raises(ReadError) as caught:
        read(content, **options)
    assert "could not be read" not in str(caught.value), "the fault has no message of its own"
    return caught.value


def workbook(epoch=WINDOWS_EPOCH, **sheets):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def tcp(payload, port=1000, number=0):
    return struct.pack(">HHIIBBHHH", port, 80, number, 0, 8 << 4, 0x10, 0, 0, 0) + b"\1" * 12 + bytes(payload)


def udp(payload, port=443):
    return struct.pack(">HHHH", 1000, port, 8 + len(payload), 0) + payload


def ipv4(body, protocol=6, offset=0, length=None):
    length = 20 + len(body) if length is None else length
    header = struct.pack(">BBHHHBBH", 0x45, 0, length, 0, offset, 64, protocol, 0)
    return header + bytes([192, 0, 2, 1, 192, 0, 2, 2]) + body


def ipv6(body, protocol=6):
    addresses = b"".join(ipaddress.ip_address(f"2001:db8::{host}").packed for host in (1, 2))
    return struct.pack(">IHBB", 6 << 28, len(body), protocol, 64) + addresses + body


def ether_type(packet):
    return b"\x08\x00" if packet[0] >> 4 == 4 else b"\x86\xdd"


def ethernet(packet, tags=b""):
    return (b"\2" * 12 + tags + ether_type(packet) + packet).ljust(60, b"\0")


def pcap(packets, link=1, order="<", nano=False, snap=96):
    """`packets` are pairs of nanoseconds after EPOCH and a frame."""
    data = struct.pack(order + "IHHiIII", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 0, 0, snap, link)
    for time, frame in packets:
        seconds, rest = divmod(EPOCH + time, 10**9)
        kept = frame[:snap]
        data += struct.pack(order + "IIII", seconds, rest if nano else rest // 1000, len(kept), len(frame))
        data += kept
    return data


def pcapng(packets, interfaces=((1, 6),), order="<", version=1):
    """`packets` are (interface, nanoseconds after EPOCH, frame); `interfaces` are (link type, digits)."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + length + body + length

    data = block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, version, 0, -1))
    for link, digits in interfaces:
        data += block(1, struct.pack(order + "HHIHHB3xI", link, 0, 0, 9, 1, digits, 0))
    for interface, time, frame in packets:
        ticks = (EPOCH + time) // 10 ** (9 - interfaces[interface][1])
        head = struct.pack(order + "5I", interface, *divmod(ticks, 2**32), len(frame), len(frame))
        data += block(6, head + frame)
    return data
