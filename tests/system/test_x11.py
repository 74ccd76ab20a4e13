"""Displays and windows under real X servers: Xorg with RandR connectors, and Xvfb."""
import contextlib
import subprocess

import numpy as np
import pytest

from harness import vissys, wait_for
from screen import screen_with_connectors, virtual_screen
from showing import GAINS, RED_GREEN_BLUE, colour_of, coloured_rig, shown

GRID = {"red": [20, 30], "green": [180, 30], "blue": [20, 126], "yellow": [180, 126]}


@contextlib.contextmanager
def window_manager(screen, folder):
    def is_ready():
        root = subprocess.check_output(["xprop", "-root"], env=screen.environment, text=True)
        return "_NET_CLIENT_LIST(" in root

    environment = {**screen.environment, "HOME": str(folder)}
    with subprocess.Popen(["openbox", "--sm-disable"], env=environment) as manager:
        try:
            wait_for(is_ready, "the window manager")
            yield
        finally:
            manager.terminate()


@pytest.mark.parametrize("named_by, managed", [("connector", True), ("number", False)])
def test_three_equal_displays_never_swap_pictures(tmp_path, named_by, managed):
    connectors = {colour: f"DUMMY{i}" for i, colour in enumerate(RED_GREEN_BLUE)}
    numbers = {colour: {"display": i} for i, colour in enumerate(RED_GREEN_BLUE)}
    rig = coloured_rig(tmp_path, connectors if named_by == "connector" else numbers)
    steps = [("red", None), ("blue", 0), ("red", 320), ("green", None), ("red", 160), ("green", 320)]
    with contextlib.ExitStack() as stack:
        screen = stack.enter_context(screen_with_connectors())
        for i, output in enumerate(connectors.values()):
            screen.switch_on(output, 160 * i)
        if managed:
            stack.enter_context(window_manager(screen, tmp_path))
        viewer = stack.enter_context(shown(rig, screen.environment))

        def check():
            lit = [colour for colour, output in connectors.items() if output in screen.places]
            viewer.assert_only_these_fill(lit, "unplugged")
            wait_for(lambda: [colour_of(screen.grab(connectors[c])) for c in lit] == lit, f"{screen.places}")

        check()
        for colour, x in steps:
            if x is None:
                screen.switch_off(connectors[colour])
            else:
                screen.switch_on(connectors[colour], x)
            check()
    assert (viewer.report()["pacing"], viewer.report()["refresh_hz"]) == ("clock", 50)


@pytest.fixture(scope="module")
def screen():
    with virtual_screen() as screen:
        yield screen


def windows_on(screen):
    return screen.xdotool("search", "--name", "^vissys: ").split()


def placed_rig(folder, places):
    return coloured_rig(folder, {colour: {"position": place} for colour, place in places.items()})


def test_channels_that_tile_a_rectangle_share_a_window(tmp_path, screen):
    row = {colour: [160 * i, 0] for i, colour in enumerate(RED_GREEN_BLUE)}
    with shown(placed_rig(tmp_path, GRID), screen.environment) as viewer:
        for places in (GRID, row):
            placed_rig(tmp_path, places)
            viewer.ctl("reload")
            viewer.ctl("pattern", "grid")
            wait_for(lambda: all(screen.grab(*at, 160, 96).any() for at in places.values()), "the pictures")
            for colour, (x, y) in places.items():
                snapshot = viewer.snapshot(colour)
                assert snapshot.any() and np.array_equal(snapshot.any(axis=(0, 1)), GAINS[colour])
                wait_for(lambda: np.array_equal(screen.grab(x, y, 160, 96), snapshot), f"{colour}'s part")
            assert len(windows_on(screen)) == 1


def test_the_drop_test_judges_a_shared_window_as_it_does_textures(tmp_path, screen):
    rig = placed_rig(tmp_path, GRID)
    frames = []
    for name, flags in (("textures", []), ("window", ["--windows"])):
        options = ["--virtual", "--seconds", 0.3, "--drop-every", 3, "--samples", 8, "--out", tmp_path / name]
        vissys("droptest", rig, *options, *flags, env=screen.environment)
        frames.append((tmp_path / name / "frames.csv").read_text())
    assert frames[0] == frames[1]


def test_a_covered_or_unmapped_window_is_not_filled(tmp_path, screen):
    with shown(placed_rig(tmp_path, {"red": [0, 0], "green": [300, 0]}), screen.environment) as viewer:
        red, green = (screen.xdotool("search", "--name", f"^vissys: {c}").strip() for c in ("red", "green"))
        for hide, reveal in (
            (["windowunmap", red], ["windowmap", red]),
            (["windowmove", green, 0, 0, "windowraise", green], ["windowmove", green, 300, 0]),
        ):
            screen.xdotool(*hide)
            viewer.assert_only_these_fill(["green"], "hidden")
            screen.xdotool(*reveal)
            viewer.assert_only_these_fill(["red", "green"], "hidden")
