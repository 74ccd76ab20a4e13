"""The daemon as a process: its report, its renderer's deaths, and its windows."""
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
    renderer_of,
    vissys,
    wait_for,
    write_rig,
)
from operating import operated
from screen import virtual_screen

KINDS = ("fresh", "reprojected", "repeated", "missed")
PARKED = {"path": [{"east": 0, "north": 0, "agl": 400, "pitch": -10}]}


@pytest.fixture(scope="module")
def screen():
    with virtual_screen() as screen:
        yield screen


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] == "Z"
    except OSError:
        return True


def placed(x, y, name="main", **frustum):
    return {
        **SMALL_CHANNEL,
        "name": name,
        "frustum": {**SMALL_CHANNEL["frustum"], **frustum},
        "output": {"position": [x, y]},
    }


def test_every_slot_of_sixteen_channels_is_counted_once(tmp_path):
    channels = [{**SMALL_CHANNEL, "name": f"c{i}", "resolution": [32, 20]} for i in range(16)]
    table = vissys(
        "run",
        write_rig(tmp_path, channels, refresh_hz=50),
        "--headless",
        "--seconds",
        1,
        "--report",
        tmp_path / "report.json",
        env=NO_DISPLAY,
    ).stdout
    report = json.loads((tmp_path / "report.json").read_text())
    assert [channel["name"] for channel in report["channels"]] == [f"c{i}" for i in range(16)]
    for channel in report["channels"]:
        assert channel["slots"] == sum(channel[kind] for kind in KINDS) == 50
        assert channel["repeated"] == 0 and 0 < channel["fresh"] <= report["renderer"]["frames"]
    assert report["renderer"]["frame_ms"]["p99"] >= report["renderer"]["frame_ms"]["p50"] > 0
    assert report["cluster"]["followers"] == [] and "c15" in table


def test_a_stopped_and_a_killed_renderer_are_replaced_while_the_window_keeps_moving(tmp_path, screen):
    def picture_changes():
        before = screen.grab(0, 0, 160, 96)
        wait_for(lambda: (screen.grab(0, 0, 160, 96) != before).any(), "a new picture")

    rig = write_rig(tmp_path, [placed(0, 0)])
    with background("run", rig, "--report", tmp_path / "report.json", env=screen.environment) as daemon:
        for fault in (signal.SIGSTOP, signal.SIGKILL):
            renderer = wait_for(lambda: renderer_of(daemon), "a renderer")
            wait_for(lambda: screen.grab(0, 0, 160, 96).mean() > 20, "a picture")
            os.kill(renderer, fault)
            for _ in range(5):
                picture_changes()
            wait_for(lambda: renderer_of(daemon) not in (None, renderer), "the next renderer")
            assert has_ended(renderer)
    report = json.loads((tmp_path / "report.json").read_text())
    assert daemon.returncode == 0 and report["renderer"]["restarts"] >= 2
    assert report["channels"][0]["repeated"] == 0 < report["channels"][0]["reprojected"]


def test_an_outage_is_shown_on_the_picture_and_clears(tmp_path, screen):
    def framed_in_red():
        return (screen.grab(80, 83, 1, 1) == [255, 0, 0]).all()

    rig = write_rig(tmp_path, [placed(0, 0)], reprojection={"stale_after": 0.5, "hang_after": 600})
    with background("run", rig, env=screen.environment, stderr=subprocess.PIPE, text=True) as daemon:
        wait_for(lambda: screen.grab(0, 0, 160, 96).mean() > 20 and not framed_in_red(), "a picture")
        os.kill(renderer_of(daemon), signal.SIGSTOP)
        wait_for(framed_in_red, "the alarm")
        os.kill(renderer_of(daemon), signal.SIGCONT)
        wait_for(lambda: not framed_in_red(), "the alarm's end")
    assert "the picture is stale" in daemon.stderr.read()


def test_a_killed_daemon_leaves_nothing_behind(tmp_path):
    rig = write_rig(tmp_path)
    with background("run", rig, "--headless", cwd=tmp_path) as daemon:
        renderer = wait_for(lambda: renderer_of(daemon), "a renderer")
        os.kill(renderer, signal.SIGSTOP)
        maps = Path(f"/proc/{daemon.pid}/maps").read_text()
        assert "memfd:vissys-frames" in maps and "/dev/shm" not in maps and "/SYSV" not in maps
        daemon.kill()
        wait_for(lambda: has_ended(renderer), "the renderer's end")
    assert os.listdir(tmp_path) == ["rig.json"]


def test_windows_stand_where_the_rig_says_and_show_what_render_shows(tmp_path, screen):
    places = {"west": (30, 200), "east": (400, 310)}
    rig = write_rig(
        tmp_path,
        [placed(*places["west"], "west", yaw=-50), placed(*places["east"], "east", yaw=50)],
        scene=PARKED,
        quality={"adaptive": False},
    )
    vissys("render", rig, "--out", tmp_path)
    with background("run", rig, env=screen.environment):
        for name, place in places.items():
            still = read_png(tmp_path / f"{name}.png")
            wait_for(lambda: psnr(screen.grab(*place, 160, 96), still) > 35, f"{name} to match its still")


def test_a_display_is_filled(tmp_path, screen):
    with background(
        "run",
        write_rig(tmp_path, [{**SMALL_CHANNEL, "output": {"display": 0}}], scene=PARKED),
        env=screen.environment,
    ):
        wait_for(lambda: (screen.grab(0, 0, 1024, 600).sum(axis=2) > 0).mean() > 0.999, "a full screen")


def test_the_keyboard_takes_over_and_escape_quits(tmp_path, screen):
    rig = write_rig(tmp_path, [placed(0, 0)], scene=PARKED)
    with background("run", rig, "--report", tmp_path / "report.json", env=screen.environment) as daemon:
        wait_for(lambda: screen.grab(0, 0, 160, 96).mean() > 20, "a picture")
        parked = screen.grab(0, 0, 160, 96)
        screen.xdotool("search", "--name", "vissys: main", "windowfocus", "--sync", "keydown", "d")
        wait_for(lambda: psnr(screen.grab(0, 0, 160, 96), parked) < 28, "a turn")
        screen.xdotool("keyup", "d", "key", "Escape")
        assert daemon.wait(60) == 0
    state = json.loads((tmp_path / "report.json").read_text())["state"]
    assert state["flown_by"] == "pilot" and 0 < state["pose"]["heading"] < 180


def test_the_inspection_view_has_colour_depth_and_a_moving_panel(tmp_path, screen):
    with background("inspect", write_rig(tmp_path), "--slow", 5000, env=screen.environment):
        wait_for(lambda: screen.grab(320, 0, 160, 96).mean() > 20, "a picture")

        def only_the_last_moves():
            before = screen.grab(0, 0, 480, 96)
            wait_for(lambda: (screen.grab(320, 0, 160, 96) != before[:, 320:]).any(), "motion")
            return (screen.grab(0, 0, 320, 96) == before[:, :320]).all()

        wait_for(only_the_last_moves, "two still panels")
        depth = screen.grab(160, 0, 160, 96)
    assert depth[0].min() == 0 and np.all(depth[-1].sum(axis=1) > 0)  # sky is black, and the ground is not


def test_what_is_missing_is_named(tmp_path, screen):
    rig = write_rig(tmp_path, [{**SMALL_CHANNEL, "output": {"display": 3}}])
    assert (
        "output.display is 3, but the displays here are: 0 ("
        in vissys("run", rig, env=screen.environment, status=1).stderr
    )
    assert "add --headless" in vissys("run", rig, env=NO_DISPLAY, status=1).stderr
    no_driver = {**NO_DISPLAY, "__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json")}
    assert "libegl-mesa0" in vissys("run", rig, "--headless", env=no_driver, status=1).stderr


def test_the_demo_saves_pictures_without_a_display(tmp_path):
    assert "instructor" in vissys("demo", "--seconds", 1, cwd=tmp_path, env=NO_DISPLAY).stdout
    assert all(read_png(tmp_path / f"vissys-demo/{name}.png").std() > 10 for name in ("left", "instructor"))


@pytest.mark.skipif(SANITIZED, reason="a sanitizer has its own allocator")
def test_the_frame_loop_neither_allocates_nor_compiles_whatever_the_operator_shows(tmp_path):
    projector = {"name": "left", "resolution": [64, 40], "projector": {"throw_ratio": 1}}
    path = [{"time": 0, "east": 0, "north": 0, "up": 900}, {"time": 600, "east": 0, "north": 9000, "up": 900}]
    wingman = {"model": "jet", "path": [{**key, "north": key["north"] + 40} for key in path]}
    scene = {"path": path, "objects": [wingman]}
    rig = write_rig(tmp_path, [SMALL_CHANNEL, projector], screen={"type": "sphere", "radius": 3}, scene=scene)
    marker, log = tmp_path / "count", tmp_path / "log"
    counting = preloading("count_allocations", COUNT_FROM=marker)
    with log.open("w") as errors, operated(rig, env=counting, stderr=errors) as operator:
        marker.touch()
        for pattern in "checker grid ramp white identify none".split():
            operator.ctl("pattern", pattern)
        for mode in "points off rotation depth".split():
            operator.ctl("reprojection", mode)
        operator.snapshot("left")
        frames = operator.status()["renderer"]["frames"]
        os.kill(renderer_of(operator.process), signal.SIGKILL)
        wait_for(
            lambda: operator.status()["renderer"]["frames"] > frames + 5, "frames from the next renderer"
        )
        assert "counted" not in log.read_text()

        # A rig with a new kind of view needs both, which shows that they would have been seen.
        write_rig(tmp_path, [{"name": "dome", "resolution": [64, 64], "fisheye": {"fov": 180}}])
        operator.ctl("reload")
        assert "counted: an allocation" in log.read_text() and "counted: a shader" in log.read_text()
