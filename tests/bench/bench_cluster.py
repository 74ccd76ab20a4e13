"""Real nodes on loopback: how far apart three of them swap, and what followers cost the leader."""
import contextlib
import json
import subprocess
import tempfile
import time
from pathlib import Path

from harness import SMALL_CHANNEL, background, free_port, vissys, write_rig
from table import report


def fly(folder, followers, drawing):
    (folder / "flat.asc").write_text("ncols 2\nnrows 2\nxllcorner 1\nyllcorner 1\ncellsize 0.01\n1 1\n1 1\n")
    rig = write_rig(
        folder,
        [{**SMALL_CHANNEL, "name": f"c{i}", "resolution": [64, 40]} for i in range(3)],
        scene={"terrain": {"file": "flat.asc"}},
    )
    endpoint = f"tcp://127.0.0.1:{free_port()}"

    def run(index):
        channels = f'"c{index}"' if drawing else ""
        (folder / f"{index}.conf").write_text(
            f"""cluster = {{ role = "{'follower' if index else 'leader'}";
            name = "n{index}"; endpoint = "{endpoint}"; channels = [{channels}]; }};"""
        )
        return "run", rig, "--headless", "--settings", folder / f"{index}.conf"

    with contextlib.ExitStack() as running:
        for index in range(1, followers + 1):
            running.enter_context(
                background(*run(index), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            )
        time.sleep(1 + followers / 6)
        vissys(*run(0), "--seconds", 15 if drawing else 5, "--report", folder / "leader.json")
    cluster = json.loads((folder / "leader.json").read_text())["cluster"]
    assert len(cluster["followers"]) == followers
    return cluster


with tempfile.TemporaryDirectory() as scratch:
    three = fly(Path(scratch), 2, drawing=True)["followers"]
    report(
        "three nodes: a follower's swap from the leader's, p99",
        max(node["skew_p99_ms"] for node in three),
        "ms",
        at_most=2,
    )
    for count in (2, 8, 32):
        report(
            f"the leader's cluster thread with {count} followers, each slot",
            fly(Path(scratch), count, drawing=False)["work_ms_per_slot"],
            "ms",
        )
