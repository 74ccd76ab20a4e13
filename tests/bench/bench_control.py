"""What clients of the console and reloads cost the picture, against the same daemon left alone."""
import contextlib
import http.client
import select
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import SMALL_CHANNEL, write_rig
from operating import operated
from table import report

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 10
OK, BUSY, TURNED_AWAY, HELD = 200, 503, "no answer", "held open"
CHANNELS = [{**SMALL_CHANNEL, "name": name, "resolution": [320, 200]} for name in ("a", "b")]


def asking(method, path):
    """A client returns a count of what became of its requests."""

    def client(operator, done):
        outcomes = Counter()
        while not done.is_set():
            try:
                outcomes[operator.http(method, path)[0]] += 1
            except (OSError, http.client.HTTPException):
                outcomes[TURNED_AWAY] += 1
        return outcomes

    return client


def is_open(link):
    """The daemon has nothing to say before a request ends, so anything to read is a refusal."""
    poll = select.poll()
    poll.register(link, select.POLLIN)
    return not poll.poll(0)


def start_request(operator):
    link = socket.create_connection(("127.0.0.1", operator.port))
    with contextlib.suppress(OSError):
        link.send(b"GET /api/status HTTP/1.1\r\nX-Slow: ")
    return link


def dawdling(operator, done):
    """Each of 200 connections sends a byte every half second, and connects again if it is displaced."""
    links = [start_request(operator) for _ in range(200)]
    while not done.is_set():
        for i, link in enumerate(links):
            if not is_open(link):
                link.close()
                links[i] = start_request(operator)
            with contextlib.suppress(OSError):
                links[i].send(b"x")
        done.wait(0.5)
    held = sum(map(is_open, links))
    for link in links:
        link.close()
    return Counter({HELD: held})


def under_load(operator, clients):
    """The percentage of slots missed, and the clients' counts."""
    done = threading.Event()
    before = operator.status()["channels"][0]
    with ThreadPoolExecutor(len(clients) + 1) as pool:
        running = [pool.submit(client, operator, done) for client in clients]
        time.sleep(SECONDS)
        done.set()
        outcomes = sum((client.result() for client in running), Counter())
    after = operator.status()["channels"][0]
    return 100 * (after["missed"] - before["missed"]) / (after["slots"] - before["slots"]), outcomes


def report_load(name, outcomes):
    """A load that the daemon refused costs it nothing, and would prove nothing."""
    if outcomes[HELD]:
        report(f"{name}: connections held", outcomes[HELD], "")
        return
    served = 100 * outcomes[OK] / max(outcomes.total(), 1)
    if not outcomes[OK] or set(outcomes) - {OK, BUSY, TURNED_AWAY}:
        sys.exit(f"{name}: the daemon did not carry the load; its answers were {dict(outcomes)}")
    report(f"{name}: requests served", outcomes[OK] / SECONDS, "/s")
    report(f"{name}: share served", served, "%", at_least=90)


READS = ("status", "timeline", "thumbnail", "thumbnail?channel=a", "snapshot?channel=b")
LOADS = {
    "200 slow clients": [dawdling],
    "40 clients after status and pictures": [asking("GET", f"/api/{path}") for path in READS] * 8,
    "one reload after another": [asking("POST", "/api/reload")],
}

with tempfile.TemporaryDirectory() as scratch, operated(
    write_rig(Path(scratch), CHANNELS), stderr=subprocess.DEVNULL
) as daemon:
    alone, _ = under_load(daemon, [])
    report("slots missed with no client", alone, "%", at_most=0.5)
    for name, load in LOADS.items():
        missed, outcomes = under_load(daemon, load)
        report_load(name, outcomes)
        report(f"{name}: further slots missed", missed - alone, "%", at_most=0.5)
