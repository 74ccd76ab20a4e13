"""Completes the folder of the release that VISSYS names. See README.md."""
import json
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import released
from harness import ROOT, vissys, write_rig
from hosts import Host, daemon_for

HOST_HZ, FLIGHT_S = 25, 2


def list_flags():
    commands = re.findall(r"^  (\w+)  ", vissys("--help").stdout, re.MULTILINE)
    helps = {command: vissys(command, "--help").stdout for command in commands}
    return {command: sorted(set(re.findall(r"--[a-z-]+", text))) for command, text in helps.items()}


def record_flight(folder, scratch):
    """A climbing turn at about 100 m/s, and then a jump."""
    times = np.arange(FLIGHT_S * HOST_HZ + 1) / HOST_HZ
    sent = [
        (t, 46.99 + 8e-4 * t, 8 + 4e-4 * t + 1e-4 * t * t, 900 + 10 * t, 20 + 15 * t, -10 + 2 * t, 5 + 8 * t)
        for t in times
    ]
    sent.append((FLIGHT_S + 1 / HOST_HZ, 47.02, 7.98, 1500, 200, -5, -30))
    host = Host()
    reply = f'reply = "127.0.0.1:{host.socket.getsockname()[1]}";'
    with daemon_for(host, write_rig(scratch), more=f'{reply} record = "flight.rec";'):
        host.receive()
        start = time.monotonic()
        for due, *pose in sent:
            time.sleep(max(0, start + due - time.monotonic()))
            host.send_raw(host.control() + host.ownship(*pose))
        host.exchange()
    shutil.copy(scratch / "flight.rec", folder)
    np.savetxt(folder / "flight.csv", sent, "%.10g", ",", header="time,lat,lon,alt,heading,pitch,roll")


def freeze(folder, scratch):
    listed = set(re.findall(r"^\S+", vissys("ctl", "help").stdout, re.MULTILINE))
    if untried := listed - {words.split()[0] for words, *_ in released.COMMANDS}:
        sys.exit(f"tests/system/released.py has no row for these ctl commands: {sorted(untried)}")
    unread = shutil.ignore_patterns("*.schema.json", "*.bash", "*.service")
    shutil.copytree(ROOT / "configs", folder / "configs", ignore=unread)
    record_flight(folder, scratch)
    (folder / "flags.json").write_text(json.dumps(list_flags(), indent=1) + "\n")

    copy = shutil.copytree(folder, scratch / "copy")
    views = {}
    for rig in released.rigs_in(copy):
        views.update(released.observe_views(rig))
    np.savez_compressed(folder / "views.npz", **views)
    interface = {subject: sorted(facts) for subject, facts in released.observe_interface(copy).items()}
    (folder / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")
    (folder / "SHA256SUMS").write_text(released.checksums(folder))


version = vissys("--version").stdout.split()[1]
release = released.RELEASED / version
if (release / "SHA256SUMS").exists():
    sys.exit(f"{release} is frozen already")
with tempfile.TemporaryDirectory() as temporary:
    freeze(release, Path(temporary))
print(f'"{version}": "{released.checksum(release / "SHA256SUMS")}",')
