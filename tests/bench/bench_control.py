"""What clients of the console and reloads cost the picture, against the same daemon left alone."""
import contextlib
import http.client
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from harness import SMALL_CHANNEL, write_rig
from operating import operated
from table import report

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 10
CHANNELS = [{**SMALL_CHANNEL, "name": name, "resolution": [320, 200]} for name in ("a", "b")]


def asking(method, path):
    def client(operator, done):
        while not done.is_set():
            with contextlib.suppress(OSError, http.client.HTTPException):
                operator.http(method, path)

    return client


def dawdling(operator, done):
    with contextlib.ExitStack() as stack:
        address = ("127.0.0.1", operator.port)
        links = [stack.enter_context(socket.create_connection(address)) for _ in range(200)]
        for byte in b"GET /api/status HTTP/1.1\r\nX-Slow: " + b"x" * 1000:
            for link in links:
                with contextlib.suppress(OSError):
                    link.send(bytes([byte]))
            if done.wait(0.5):
                break


def missed_percent(operator, clients):
    done = threading.Event()
    threads = [threading.Thread(target=client, args=(operator, done)) for client in clients]
    before = operator.status()["channels"][0]
    for thread in threads:
        thread.start()
    time.sleep(SECONDS)
    done.set()
    for thread in threads:
        thread.join()
    after = operator.status()["channels"][0]
    return 100 * (after["missed"] - before["missed"]) / (after["slots"] - before["slots"])


READS = ("status", "timeline", "thumbnail", "thumbnail?channel=a", "snapshot?channel=b")
LOADS = {
    "200 slow clients": [dawdling],
    "40 clients asking for status and pictures": [asking("GET", f"/api/{path}") for path in READS] * 8,
    "one reload after another": [asking("POST", "/api/reload")],
}

with tempfile.TemporaryDirectory() as scratch, operated(
    write_rig(Path(scratch), CHANNELS), stderr=subprocess.DEVNULL
) as daemon:
    alone = missed_percent(daemon, [])
    for name, load in LOADS.items():
        report(f"further slots missed with {name}", missed_percent(daemon, load) - alone, "%", at_most=0.5)
