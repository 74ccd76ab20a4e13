"""Real nodes on loopback: how far apart three of them swap their windows, and what followers cost the leader.

bench_cluster.py [SECONDS]. Xvfb has no vertical sync, so a swap is the copy of a picture to the X server.
"""
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import SMALL_CHANNEL, background, free_port, wait_for, write_rig
from operating import Operator
from screen import virtual_screen
from table import report

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 15
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
WIDTH, HEIGHT, LOOKS_A_SECOND = 160, 96, 20


def cluster_of(leader):
    return json.loads(leader.http("GET", "/api/status")[1])["cluster"]


def count_in_step(leader):
    return sum(node["state"] == "in step" for node in cluster_of(leader)["followers"])


@contextlib.contextmanager
def cluster(folder, followers, screen=None):
    """Gives the leader once all have joined. Without a screen no node draws."""
    (folder / "flat.asc").write_text("ncols 2\nnrows 2\nxllcorner 1\nyllcorner 1\ncellsize 0.01\n1 1\n1 1\n")
    window = {**SMALL_CHANNEL, "resolution": [WIDTH, HEIGHT]}
    channels = [{**window, "name": f"c{i}", "output": {"position": [i * WIDTH, 0]}} for i in range(3)]
    rig = write_rig(folder, channels, scene={"terrain": {"file": "flat.asc"}})
    endpoint = f"tcp://127.0.0.1:{free_port()}"

    def group(index, role):
        drawn = f'"c{index}"' if screen else ""
        keys = f'role = "{role}"; name = "n{index}"; endpoint = "{endpoint}"; channels = [{drawn}];'
        return f"cluster = {{ {keys} }};"

    def node(settings):
        if screen:
            return background("run", rig, "--settings", settings, env=screen.environment, **QUIET)
        return background("run", rig, "--settings", settings, "--headless", **QUIET)

    with contextlib.ExitStack() as running:
        for index in range(1, followers + 1):
            (folder / f"{index}.conf").write_text(group(index, "follower"))
            running.enter_context(node(folder / f"{index}.conf"))
        time.sleep(1 + followers / 6)
        leader = Operator(rig, "", group(0, "leader"))
        running.enter_context(node(leader.settings))
        wait_for(lambda: leader.is_listening() and len(cluster_of(leader)["followers"]) == followers, "all")
        yield leader


def three_windows(folder):
    with virtual_screen() as screen, cluster(folder, 2, screen) as leader:
        wait_for(
            lambda: all(screen.grab(i * WIDTH, 0, WIDTH, HEIGHT).any() for i in range(3)), "three pictures"
        )
        wait_for(lambda: count_in_step(leader) == 2, "both followers to be in step")
        before, first_slot, looks = cluster_of(leader)["followers"], leader.status()["slots"], []
        for _ in range(round(SECONDS * LOOKS_A_SECOND)):
            looks.append(count_in_step(leader) == 2)
            time.sleep(1 / LOOKS_A_SECOND)
        after, slots = cluster_of(leader)["followers"], leader.status()["slots"] - first_slot
    assert len(after) == 2, "a follower was lost"
    assert all(node["skew_p99_ms"] > 0 for node in after), "no swap was timed"

    def gained(key):
        return [new[key] - old[key] for old, new in zip(before, after)]

    skew_ms = max(node["skew_p99_ms"] for node in after)
    report("three windows: a follower's swap from the leader's, p99", skew_ms, "ms", at_most=2)
    report(
        "three windows: sampled slots with both followers in step",
        100 * sum(looks) / len(looks),
        "%",
        at_least=99,
    )
    report("three windows: times that a follower was dropped", sum(gained("drops")), "", at_most=0)
    report("three windows: slots that the worse follower missed", 100 * max(gained("missed")) / slots, "%")


with tempfile.TemporaryDirectory() as scratch:
    three_windows(Path(scratch))
    for count in (2, 8, 32):
        with cluster(Path(scratch), count) as idle:
            time.sleep(SECONDS / 3)
            work_ms, in_step = cluster_of(idle)["work_ms_per_slot"], count_in_step(idle)
        report(f"the leader's cluster thread with {count} followers, each slot", work_ms, "ms")
        report(f"of those {count}, in step at the end", in_step, "")
