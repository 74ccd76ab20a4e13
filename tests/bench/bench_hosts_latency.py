"""From a pose's arrival to the finished picture, in the real daemon: bench_hosts_latency.py [SECONDS]

The renderer is slowed by being stopped for four fifths of the time.
"""
import contextlib
import itertools
import os
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

from harness import SMALL_CHANNEL, renderer_of, write_rig
from hosts import Host, daemon_for
from table import report

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 8
CHANNEL = {**SMALL_CHANNEL, "resolution": [640, 360]}
FLOOD_HZ, LEAST_POSES_HZ = 50000, 30


def send_pose(host):
    host.send_raw(host.control() + host.ownship(51.95 + time.monotonic() % 100 * 1e-3, -20, 2500, pitch=-10))


def ticks(rate_hz):
    start = time.monotonic()
    for tick in itertools.count():
        time.sleep(max(0, start + tick / rate_hz - time.monotonic()))
        yield tick


def synchronous(host):
    host.socket.settimeout(0.1)
    while True:
        with contextlib.suppress(TimeoutError):
            host.receive()
            send_pose(host)
        yield


def asynchronous(host):
    for _ in ticks(47):
        yield send_pose(host)


def flooded(host):
    for tick in ticks(500):
        for _ in range(FLOOD_HZ // 500):
            host.send_raw(b"\1\x18\2" + bytes(200))
        yield tick % 8 or send_pose(host)


def slow_down(daemon):
    renderer = renderer_of(daemon)
    with contextlib.suppress(ProcessLookupError):
        while daemon.poll() is None:
            for number, seconds in ((signal.SIGSTOP, 0.16), (signal.SIGCONT, 0.04)):
                os.kill(renderer, number)
                time.sleep(seconds)


def fly(folder, style):
    host = Host()
    with daemon_for(host, write_rig(folder, [CHANNEL]), "--seconds", SECONDS) as run:
        host.receive()
        threading.Thread(target=slow_down, args=[run.process], daemon=True).start()
        for _ in style(host):
            if run.process.poll() is not None:
                break
    name, result = style.__name__, run.report
    assert result["state"]["flown_by"] == "host"
    poses_hz = result["host"]["accepted"] / SECONDS
    assert (
        poses_hz > LEAST_POSES_HZ
    ), f"only {poses_hz:.0f} poses a second were read, too few for a percentile"
    assert result["renderer"]["frames"] < result["slots"] / 2, "the renderer was not slowed"
    latency_slots = result["latency_ms"]["p99"] * result["refresh_hz"] / 1000
    filled = 100 - 100 * result["channels"][0]["missed"] / result["slots"]
    report(f"{name} host: pose to picture, p99", latency_slots, "slots", at_most=2)
    report(f"{name} host: slots filled", filled, "%", at_least=99)
    if style is flooded:
        report("bad datagrams counted", result["host"]["rejected"] / SECONDS, "/s", at_least=0.9 * FLOOD_HZ)


with tempfile.TemporaryDirectory() as scratch:
    for each in (synchronous, asynchronous, flooded):
        fly(Path(scratch), each)
