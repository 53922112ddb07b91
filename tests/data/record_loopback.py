"""Record the example capture: a client sends bursts to a server on 127.0.0.1, and the kernel acks as it sees fit.

On Linux, as root, with tcpdump: python tests/data/record_loopback.py dapviz/lab/receiver/loopback.pcap
"""

import socket
import subprocess
import sys
import threading
import time

SEGMENT = bytes(1000)
# Milliseconds, each well inside a step of 10. Bursts, and now and then a lone segment that waits for the timer.
SENT_AT = [0, 13, 23, 33, 43, 53, 123, 223, 233, 243, 253, 263, 273, 283, 353, 443, 453, 463, 473, 483, 493, 503]


def receive(listener):
    with listener.accept()[0] as connection:
        # Linux acks a new connection's first segments at once. This asks for the delayed acks of a settled one.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 0)
        while connection.recv(65536):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 0)


def send(port):
    with socket.create_connection(("127.0.0.1", port)) as client:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        start = time.monotonic() + 0.05
        for milliseconds in SENT_AT:
            time.sleep(max(0, start + milliseconds / 1000 - time.monotonic()))
            client.sendall(SEGMENT)
        time.sleep(0.1)


def record(path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        command = ["tcpdump", "-i", "lo", "-p", "-s", "66", "--immediate-mode", "-w", "-", f"tcp port {port}"]
        with (
            open(path, "wb") as capture,
            subprocess.Popen(command, stdout=capture, stderr=subprocess.PIPE) as tcpdump,
        ):
            tcpdump.stderr.readline()  # it says when it is listening
            server = threading.Thread(target=receive, args=(listener,))
            server.start()
            try:
                send(port)
                server.join()
                time.sleep(0.2)
            finally:
                tcpdump.terminate()


if __name__ == "__main__":
    record(sys.argv[1])
