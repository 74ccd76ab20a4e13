"""Displays under a real compositor, seen from outside: by its screenshots and by the protocol's log."""
import itertools
import tempfile

import numpy as np

from compositor import headless_sway, private_folder, sway_with_cables, traffic_by_window
from harness import NO_DISPLAY, wait_for
from showing import RED_GREEN_BLUE, colour_of, coloured_rig, shown


def assert_shows(sway, expected):
    """`expected` has the outputs by colour."""
    wait_for(
        lambda: all(colour_of(sway.grab(output)) == colour for colour, output in expected.items()),
        f"the pictures {expected}",
    )


def test_every_display_gets_one_picture_for_each_of_its_refreshes(tmp_path):
    rates = {"red": 25, "green": 25, "blue": 25, "yellow": 10, "cyan": 50}
    with headless_sway(*rates.values()) as sway:
        outputs = dict(zip(rates, sway.outputs()))
        environment = {**sway.environment, "WAYLAND_DEBUG": "client"}
        with shown(coloured_rig(tmp_path, outputs), environment) as viewer:
            assert_shows(sway, outputs)
            viewer.watch("yellow", count=10)
            assert not viewer.alarms("refresh")
    report, traffic = viewer.report(), traffic_by_window(viewer.log())
    assert (report["pacing"], report["refresh_hz"], report["window_system"]) == ("vsync", 25, "wayland")
    for channel in report["channels"]:
        events = traffic[channel["name"]]
        assert ("picture", "picture") not in itertools.pairwise(events)
        refreshes_ms = [event for event in events if event != "picture"]
        # A noisy machine loses refreshes, but a window that is held to another's rate never keeps its own.
        period_ms = 1000 / rates[channel["name"]]
        assert np.mean(np.diff(refreshes_ms) < 1.5 * period_ms) > 0.05
        assert channel["display_hz"] == rates[channel["name"]]
        assert 0 < channel["slots"] - channel["missed"] <= len(refreshes_ms)


def test_a_change_of_mode_is_followed_and_held_against_the_rig(tmp_path):
    outputs = {"red": "HEADLESS-1"}
    with headless_sway(25) as sway:
        with shown(coloured_rig(tmp_path, outputs, refresh_hz=25), sway.environment) as viewer:
            assert not viewer.alarms("refresh") and "refresh_hz" not in viewer.log()
            sway.command("output HEADLESS-1 mode --custom 192x128@20Hz")
            wait_for(lambda: viewer.status()["refresh_hz"] == 20, "the new rate")
            assert "is 25, but" in viewer.alarms("refresh")[0]
            wait_for(lambda: "runs at 20.00 Hz" in viewer.log(), "the warning")
            wait_for(lambda: viewer.snapshot("red").shape == (128, 192, 3), "the new size")
            sway.command("output HEADLESS-1 mode --custom 192x128@15Hz")
            wait_for(lambda: "runs at 15.00 Hz" in viewer.log(), "a warning of the second wrong rate")

            sway.command("output HEADLESS-1 scale 2")
            viewer.watch("red")
            viewer.ask("POST", "pattern", {"pattern": "grid"})
            wait_for(lambda: np.array_equal(viewer.snapshot("red"), sway.grab("HEADLESS-1")), "native pixels")
            assert viewer.snapshot("red").shape == (128, 192, 3)

            coloured_rig(tmp_path, outputs)
            viewer.ask("POST", "reload", {})
            wait_for(lambda: not viewer.alarms("refresh"), "the alarm to clear")


def test_unplugging_one_display_never_disturbs_another(tmp_path):
    connectors = {"red": "X11-1", "green": "X11-2", "blue": "X11-3", "yellow": "X11-4", "cyan": "X11-5"}
    outputs = {colour: connectors[colour] for colour in RED_GREEN_BLUE}
    with sway_with_cables(3) as sway, shown(coloured_rig(tmp_path, connectors), sway.environment) as viewer:
        assert_shows(sway, outputs)
        sway.command("focus output X11-1")
        # The centre, the focused one, and twice the very last. Those that are not there are plugged in.
        for colour in ("green", "yellow", "red", "yellow", "blue", "cyan", "cyan"):
            if colour in outputs:
                sway.unplug(outputs.pop(colour))
            else:
                sway.command("create_output")
                outputs[colour] = connectors[colour]
            viewer.assert_only_these_fill(outputs, "unplugged")
            assert_shows(sway, outputs)


def test_numbers_keep_their_displays_through_an_unplugging_and_a_reload(tmp_path):
    numbers = {colour: {"display": i} for i, colour in enumerate(RED_GREEN_BLUE)}
    with sway_with_cables(3) as sway, shown(coloured_rig(tmp_path, numbers), sway.environment) as viewer:
        outputs = {name: channel["connector"] for name, channel in viewer.channels().items()}
        assert_shows(sway, outputs)
        sway.unplug(outputs.pop("red"))
        viewer.assert_only_these_fill(outputs, "unplugged")
        windows = sway.windows()
        coloured_rig(tmp_path, {"red": numbers["red"], "green": numbers["green"], "cyan": numbers["blue"]})
        viewer.ask("POST", "reload", {})
        assert_shows(sway, {"green": outputs["green"], "cyan": outputs["blue"]})
        assert sway.windows().keys() == {"green", "cyan"} and sway.windows()["green"] == windows["green"]


def test_a_hidden_window_is_not_filled_and_recovers(tmp_path):
    with headless_sway(25, 25, 25) as sway:
        outputs = dict(zip(RED_GREEN_BLUE, sway.outputs()))
        with shown(coloured_rig(tmp_path, outputs), sway.environment) as viewer:
            assert_shows(sway, outputs)
            sway.command("focus output HEADLESS-1; workspace elsewhere")  # red sets the pace until then
            viewer.assert_only_these_fill(["green", "blue"], "hidden")
            sway.command("workspace back_and_forth")
            viewer.assert_only_these_fill(outputs, "hidden")
            assert_shows(sway, outputs)


def test_a_daemon_waits_for_a_server_then_for_its_outputs_and_ends_with_the_server(tmp_path):
    outputs = {"red": "HEADLESS-1", "green": "HEADLESS-2"}
    with tempfile.TemporaryDirectory() as name:
        folder = private_folder(name)
        environment = {**NO_DISPLAY, "XDG_RUNTIME_DIR": name, "WAYLAND_DISPLAY": "wayland-1"}
        environment["SDL_VIDEODRIVER"] = "wayland"  # or it would take this computer's own displays
        with shown(coloured_rig(tmp_path, outputs), environment, status=1) as viewer:
            viewer.assert_only_these_fill([], "unplugged")
            with headless_sway(more="output * mode --custom 160x96@25Hz", folder=folder) as sway:
                for count in (1, 2):
                    sway.command("create_output")
                    present = dict(list(outputs.items())[:count])
                    assert_shows(sway, present)
                    viewer.assert_only_these_fill(present, "unplugged")
            viewer.process.wait(60)
    assert "the display server has gone" in viewer.log()


def test_channels_that_tile_an_output_share_a_window(tmp_path):
    halves = {
        colour: {"connector": "HEADLESS-2", "position": [x, 0]} for colour, x in (("red", 0), ("green", 160))
    }
    rig = coloured_rig(tmp_path, halves)
    with headless_sway(25, 25, size="320x96") as sway, shown(rig, sway.environment):
        wait_for(
            lambda: [colour_of(half) for half in np.hsplit(sway.grab("HEADLESS-2"), 2)] == ["red", "green"],
            "both halves",
        )
        assert list(sway.windows()) == ["red, green"]
