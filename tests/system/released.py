"""What a user can observe of the program, given a copy of a release's folder.

Observed once with the release's binary to freeze it, and then by every test run. A fact is a line of text.
"""
import contextlib
import csv
import hashlib
import http.client
import json
import os
import re
import shutil
import subprocess
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
from harness import ROOT, VISSYS, background, free_port, read_pfm, read_png, vissys, wait_for
from hosts import Host

RELEASED = ROOT / "tests/released"
NO_DISPLAY = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "WAYLAND_DISPLAY")}
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
WIDEST_VIEW_PX, RANGE_STEP_PX, DIRECTION_STEP_PX = 96, 3, 12
# Where the path starts, these rigs' objects are too far away to be seen.
CLOSE_POSES = {"demo": "east=-140,north=-640,agl=8,heading=-45"}

POSE = {"lat": 47.01, "lon": 8.01, "alt": 2000, "heading": 30}
# The words of `ctl`, the same as HTTP's method and body, and the field of the status that shows the effect.
COMMANDS = [
    ("status", "GET", None, None),
    ("metrics", "GET", None, None),
    ("timeline", "GET", None, None),
    ("alignment", "GET", None, None),
    ("snapshot front --out shot.png", "GET", {"channel": "front"}, None),
    ("thumbnail front --out shot.png", "GET", {"channel": "front"}, None),
    ("pattern grid", "POST", {"pattern": "grid"}, "state.pattern"),
    ("blank front", "POST", {"channel": "front", "blank": True}, "channels.0.blank"),
    ("eye -0.4,0,0.1", "POST", {"eye": [-0.4, 0, 0.1]}, "state.eye"),
    ("pose lat=47.01,lon=8.01,alt=2000,heading=30", "POST", {"pose": POSE}, "state.pose.alt"),
    ("time 18:30Z", "POST", {"time": "18:30Z"}, "state.utc_s"),
    ("visibility 800", "POST", {"visibility": 800}, "state.visibility"),
    ("reprojection off", "POST", {"mode": "off"}, "state.reprojection"),
    ("black-lift off", "POST", {"black_lift": False}, "state.black_lift"),
    ("mark front 1,0", "POST", {"channel": "front", "point": [1, 0]}, None),
    ("align thrown yaw=11", "POST", {"channel": "thrown", "yaw": 11}, "rig.unsaved"),
    ("undo", "POST", None, "rig.unsaved"),
    ("align front gamma=2", "POST", {"channel": "front", "gamma": 2}, "rig.unsaved"),
    ("save", "POST", None, "rig.unsaved"),
    ("reload", "POST", None, "rig.reloads"),
    ("undo", "POST", None, None),
    ("pattern gird", "POST", {"pattern": "gird"}, None),
    ("stop", "POST", None, None),
]
EXITS = [
    "--help",
    "--version",
    "no-such-command",
    "check small.json --no-such-flag",
    "check absent.json",
    "check scenario.json",
    "run small.json",
    "ctl --socket absent.sock status",
]


def checksum(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def checksums(folder):
    """As sha256sum writes them."""
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != "SHA256SUMS")
    return "".join(f"{checksum(path)}  {path.relative_to(folder)}\n" for path in files)


def rigs_in(folder):
    return sorted(path for path in folder.glob("*/*.json") if "channels" in json.loads(path.read_text()))


def observe_views(rig):
    """Arrays by "RIG/CHANNEL/VIEW/LAYER". Large channels are drawn smaller, and in the same shape."""
    keys = json.loads(rig.read_text())
    for channel in keys["channels"]:
        width, height = channel["resolution"]
        if width > WIDEST_VIEW_PX:
            channel["resolution"] = [WIDEST_VIEW_PX, height * WIDEST_VIEW_PX // width]
    small = rig.with_suffix(".small")
    small.write_text(json.dumps(keys))
    views = {"start": []}
    if rig.stem in CLOSE_POSES:
        views["close"] = ["--pose", CLOSE_POSES[rig.stem]]
    arrays, out = {}, rig.with_suffix("")
    for view, options in views.items():
        vissys("render", small, "--out", out, "--layers", "color,range,direction", *options)
        for name in (channel["name"] for channel in keys["channels"]):
            layers = {
                "range": read_pfm(out / f"{name}.range.pfm")[1::RANGE_STEP_PX, 1::RANGE_STEP_PX],
                "direction": read_pfm(out / f"{name}.direction.pfm")[
                    5::DIRECTION_STEP_PX, 5::DIRECTION_STEP_PX
                ],
                "brightness": read_png(out / f"{name}.png").mean(),
            }
            for layer, values in layers.items():
                arrays[f"{rig.stem}/{name}/{view}/{layer}"] = np.float32(values)
    return arrays


def fields_of(value, path=""):
    """Such as "channels[].name: string"."""
    if isinstance(value, dict):
        return {
            fact for key, inner in value.items() for fact in fields_of(inner, f"{path}.{key}".lstrip("."))
        }
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(fields_of(inner, f"{path}[]") for inner in value))
    kinds = {bool: "boolean", int: "number", float: "number", str: "string", type(None): "null"}
    return {f"{path}: {kinds[type(value)]}"}


def metrics_of(text):
    types = re.findall(r"^# TYPE (.*)$", text, re.MULTILINE)
    labels = re.findall(r"^(\w+)\{(\w+)=", text, re.MULTILINE)
    return {*types, *(f"{name} by {label}" for name, label in labels)}


def kind_of_text(text):
    return "number" if re.fullmatch(r"-?[\d.]+", text) else "string"


def exit_code(words, folder):
    command = [VISSYS, *words.split()]
    return subprocess.run(command, cwd=folder, env=NO_DISPLAY, timeout=300, **QUIET).returncode


class Leader:
    """The frozen leader's settings and its follower's, moved to ports that are free."""

    def __init__(self, folder):
        self.folder, self.host, self.port = folder, Host(), free_port()
        ports = {8004: self.host.ig[1], 8005: self.host.socket.getsockname()[1], 8080: self.port}
        ports[7700] = free_port()
        for role in ("leader", "follower"):
            text = (folder / f"{role}.conf").read_text()
            (folder / f"{role}.moved").write_text(
                re.sub(r":(\d+)\";", lambda m: f':{ports[int(m[1])]}";', text)
            )
        self.token = re.search('token = "(.*?)"', (folder / "leader.conf").read_text())[1]

    def node(self, role, *options, rig="small.json"):
        settings = f"{role}.moved"
        return background(
            "run", rig, "--headless", "--settings", settings, *options, cwd=self.folder, **QUIET
        )

    def http(self, method, path, body=None, **headers):
        headers = {"Authorization": f"Bearer {self.token}", "Host": "dome.example", **headers}
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as link:
            link.request(method, path, body and json.dumps(body), headers)
            response = link.getresponse()
            return response.status, response.getheader("Content-Type").split(";")[0], response.read()

    def status(self):
        return json.loads(self.http("GET", "/api/status")[2])

    def await_picture(self):
        def shown():
            with contextlib.suppress(ConnectionRefusedError):
                return self.status().get("slots")

        wait_for(shown, "the first picture")

    def effect(self, field):
        if not field:
            return ""
        value = self.status()
        for key in field.split("."):
            value = value[int(key) if key.isdigit() else key]
        return f", then {field} is {json.dumps(value)}"


def copy_of_rig(folder, ending, **changes):
    copy = folder / f"small.{ending}"
    copy.write_text(json.dumps({**json.loads((folder / "small.json").read_text()), **changes}))
    return copy


def observe_exits(folder, facts):
    facts["exit codes"] |= {f"{words}: {exit_code(words, folder)}" for words in EXITS}


def observe_ctl(folder, facts):
    leader = Leader(folder)
    with leader.host.socket, leader.node("leader", rig=copy_of_rig(folder, "ctl", refresh_hz=10)) as daemon:
        leader.await_picture()
        for words, _, _, field in COMMANDS:
            code = exit_code(f"ctl --settings leader.moved {words}", folder)
            facts["ctl"].add(f"{words}: exit {code}{leader.effect(field)}")
        facts["exit codes"].add(f"run, after ctl stop: {daemon.wait(60)}")


def observe_http(folder, facts):
    def observe(method, path, body=None, field=None, **headers):
        status, media_type, answer = leader.http(method, path, body, **headers)
        request = " ".join([method, path, *(json.dumps(part) for part in (body, headers) if part)])
        facts["routes"].add(f"{request}: {status} {media_type}{leader.effect(field)}")
        if status >= 400 or path in ("/api/timeline", "/api/alignment"):
            facts["answers"] |= {f"{path} {status} {fact}" for fact in fields_of(json.loads(answer))}

    leader = Leader(folder)
    with leader.host.socket, leader.node("leader") as daemon:
        leader.await_picture()
        for path in ("/", "/metrics", "/api/snapshot", "/api/snapshot?channel=front", "/api/thumbnail"):
            observe("GET", path)
        observe("GET", "/api/stop")
        observe("GET", "/no-such-page")
        observe("GET", "/metrics", Authorization="Bearer wrong")
        observe("GET", "/metrics", Origin="http://other.example")
        for words, method, body, field in COMMANDS:
            observe(method, f"/api/{words.split()[0]}", body, field)
        facts["exit codes"].add(f"run, after /api/stop: {daemon.wait(60)}")


def observe_cluster(folder, facts):
    """The reports at their fullest: with a host, and a follower that is in step, lost and refused."""

    def follower_says(state):
        command = [VISSYS, "ctl", "--socket", "follower.sock", "status", "--json"]
        status = json.loads(subprocess.run(command, cwd=folder, capture_output=True).stdout or "{}")
        return status.get("cluster", {}).get("leader") == state and status

    def observe(listed):
        wait_for(lambda: leader.status()["cluster"][listed], f"a node in {listed}")
        facts["leader's status"] |= fields_of(leader.status())
        facts["metrics"] |= metrics_of(leader.http("GET", "/metrics")[2].decode())

    leader = Leader(folder)
    with leader.host.socket, leader.node("leader", "--report", "run.report") as daemon:
        leader.await_picture()
        leader.host.exchange(leader.host.ownship(47, 8, 1500))
        leader.http("POST", "/api/pattern", {"pattern": "grid"})  # so that there is a notice
        with leader.node("follower"):
            facts["follower's status"] |= fields_of(
                wait_for(lambda: follower_says("connected"), "the leader")
            )
            facts["metrics"] |= metrics_of(
                vissys("ctl", "--socket", "follower.sock", "metrics", cwd=folder).stdout
            )
            observe("followers")
        observe("lost")
        with leader.node("follower", rig=copy_of_rig(folder, "other", eye=[1, 0, 0])):
            facts["follower's status"] |= fields_of(wait_for(lambda: follower_says("refused"), "the refusal"))
            observe("refused")
            daemon.terminate()
            facts["exit codes"].add(f"run, after SIGTERM: {daemon.wait(60)}")
    report = json.loads((folder / "run.report").read_text())
    for listed in ("followers", "lost", "refused"):
        report["cluster"][listed].clear()  # who is where by now depends on the machine's load
    facts["run report"] = fields_of(report)


def observe_droptest(folder, facts):
    """One round of the shipped scenario, with a threshold that cannot be met."""
    rig = copy_of_rig(folder, "droptest", refresh_hz=5)
    words = (
        f"droptest {rig.name} --virtual --scenario ../configs/droptest-scenario.json --seconds 17 --samples 4"
    )
    facts["exit codes"].add(f"droptest, failed: {exit_code(f'{words} --min-psnr 99', folder)}")
    out = folder / "droptest-report"
    facts["drop test files"] = {path.name for path in out.iterdir()}
    facts["report.json"] = fields_of(json.loads((out / "report.json").read_text()))
    for parent in ElementTree.parse(out / "junit.xml").iter():
        for element in parent:
            place = f"{parent.tag}/{element.tag}"
            facts["junit.xml"] |= {place, *(f"{place} {k}: {kind_of_text(v)}" for k, v in element.items())}
            if element.tag == "testcase":
                facts["junit.xml"].add(f"case {element.get('classname')} {element.get('name')}")
    with open(out / "frames.csv") as file:
        for row in csv.DictReader(file):
            cells = enumerate(row.items(), 1)
            facts["frames.csv"] |= {
                f"column {i}, {name}: {kind_of_text(cell)}" for i, (name, cell) in cells if cell
            }
            facts["frames.csv"] |= {
                f"kind {row['kind']}",
                *(f"fault {word}" for word in row["faults"].split()),
            }


def observe_interface(release):
    """Sets of facts, by subject. The parts mostly wait, so they run side by side, each in its own folder."""

    def observe(part):
        facts = defaultdict(set)
        part(shutil.copytree(release / "every-key", release / part.__name__), facts)
        return facts

    parts = (observe_exits, observe_ctl, observe_http, observe_cluster, observe_droptest)
    joined = defaultdict(set)
    with ThreadPoolExecutor(len(parts)) as pool:
        for facts in pool.map(observe, parts):
            for subject in facts:
                joined[subject] |= facts[subject]
    return joined
