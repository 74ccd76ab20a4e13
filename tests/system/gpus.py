"""A daemon on the GPUs of other_gpus.c, and what tests of the way that frames travel have in common."""
import contextlib
import io
import json
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import (
    NO_DISPLAY,
    SANITIZED,
    SMALL_CHANNEL,
    background,
    preloading,
    psnr,
    read_png,
    wait_for,
    write_rig,
)
from operating import PARKED, Operator
from PIL import Image

TINY = {**SMALL_CHANNEL, "resolution": [96, 60]}
# `make sanitize` asks for OpenGL ES 3.0, where Mesa cannot share.
NEWEST_GL = {"MESA_GLES_VERSION_OVERRIDE": "3.2"}
HEADLESS = {**NO_DISPLAY, **NEWEST_GL}

# Each case starts several processes, so `make test` runs one of a kind and `make sanitize` runs them all.
thorough = pytest.mark.skipif(
    not SANITIZED and "VISSYS_THOROUGH" not in os.environ, reason="set VISSYS_THOROUGH to run every case"
)


def further(*values):
    return pytest.param(*values, marks=thorough)


def hills(folder):
    """Quicker to load than the built-in range."""
    Image.fromarray(np.random.default_rng(1).integers(0, 255, (17, 17), np.uint8)).save(folder / "hills.png")
    return {"terrain": {"file": "hills.png", "spacing": 500, "height_scale": 1}}


def parked_rig(folder, channels=(TINY,), **keys):
    """Its picture is always the same."""
    scene = {**hills(folder), **PARKED}
    return write_rig(folder, channels, scene=scene, quality={"adaptive": False}, refresh_hz=120, **keys)


class Daemon(Operator):
    """Asks over HTTP, which is quicker than starting `vissys ctl`."""

    def ask(self, method, command):
        code, body = self.http(method, f"/api/{command}")
        assert code == 200, body
        return body

    def status(self):
        return json.loads(self.ask("GET", "status"))

    def snapshot(self, channel="main"):
        return read_png(io.BytesIO(self.ask("GET", f"snapshot?channel={channel}")))

    def reload(self):
        self.ask("POST", "reload")


@contextlib.contextmanager
def running(rig, gpu_settings="", headless=True, env=HEADLESS, **options):
    daemon = Daemon(rig, "", f"gpu = {{ {gpu_settings} }};")
    arguments = ["--settings", daemon.settings, *["--headless"] * headless]
    with background("run", rig, *arguments, env=env, stdout=subprocess.DEVNULL, **options) as daemon.process:
        wait_for(lambda: daemon.is_listening() and daemon.status()["slots"], "the first picture")
        yield daemon
    assert daemon.process.returncode == 0


class Gpus:
    def __init__(self, folder, *behaviours, two=False):
        self.folder = folder.resolve() / "dri"
        self.folder.mkdir()
        self.turn_on(*behaviours, *("renderD128 renderD129 card0 card1".split() if two else ()))

    def environment(self, base=NO_DISPLAY, **more):
        return preloading("other_gpus", {**base, **NEWEST_GL}, GPUS=self.folder, **more)

    def turn_on(self, *names):
        for name in names:
            (self.folder / name).touch()

    def turn_off(self, name):
        (self.folder / name).unlink()

    def count(self, role, event):
        log = self.folder / f"{role}.log"
        return log.read_text().split().count(event) if log.exists() else 0

    def running(self, rig, gpu_settings="", **environment):
        return running(rig, gpu_settings, env=self.environment(**environment))


def alarm(status, kind):
    return " ".join(entry["text"] for entry in status["alarms"] if entry["kind"] == kind)


def await_frames(daemon, count=3):
    """Returns the status that shows them."""
    enough = daemon.status()["renderer"]["frames"] + count
    return wait_for(lambda: (now := daemon.status())["renderer"]["frames"] >= enough and now, "fresh frames")


def await_next_renderer(daemon, pid):
    wait_for(lambda: daemon.status()["renderer"]["pid"] not in (0, pid), "the next renderer")
    return await_frames(daemon)


def replace_renderer(daemon, fault=signal.SIGKILL):
    pid = wait_for(lambda: daemon.status()["renderer"]["pid"], "a renderer")
    os.kill(pid, fault)
    return await_next_renderer(daemon, pid)


def await_picture(grab, expected):
    """Frames of one parked scene differ only by the rounding of their margins."""
    wait_for(lambda: psnr(grab(), expected) > 35, "the right picture")


def open_files(process):
    for link in Path(f"/proc/{process.pid}/fd").iterdir():
        with contextlib.suppress(OSError):
            yield link, os.readlink(link)


def descriptors(process):
    """Without connections, and what the daemon reads of its renderer in /proc: those come and go."""
    return sorted(target for _, target in open_files(process) if not target.startswith(("socket:", "/proc/")))
