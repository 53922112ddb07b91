"""What `dapviz run` adds for a capture. A link is tested with the notebook, and the rest in test_cli.py."""

import json
from importlib import resources

import pytest

from dapviz import cli

CAPTURE = str(resources.files("dapviz.lab.receiver") / "loopback.pcap")


def test_a_capture_brings_its_receiver_and_an_ack_s_cost_brings_waits_in_seconds(capsys):
    assert cli.main(["run", CAPTURE, "--ack-cost", "50ms", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    receiver = report["receiver"]
    assert (receiver["segments"], receiver["acks"], receiver["wait_seconds"]) == (22, 13, pytest.approx(0.182805))
    # greedy acks before the waiting has cost more than an ack, so nothing waits for longer than that is worth.
    assert 0 < report["algorithms"]["greedy"]["p99_wait_seconds"] <= 0.05 + 1e-9
    assert cli.main(["run", CAPTURE, "--ack-cost", "50ms"]) == 0
    table = capsys.readouterr().out
    assert "receiver acks" in table and "p99_wait_seconds" in table and "nan" not in table.lower()
