"""Swaps under X11 with the drivers that swap_queue.c stands in for, judged by that shim's own log."""
import collections

import numpy as np
import pytest

from harness import preloading
from screen import screen_with_connectors
from showing import coloured_rig, shown

# Each channel's rate, and its phase as a share of a period. Yellow is an instructor's monitor.
HALL = {"red": (50, 0), "green": (50, 0), "blue": (50, 0.6), "yellow": (20, 0.3)}
Swaps = collections.namedtuple("Swaps", "interval waiting refresh held")


@pytest.fixture(scope="module")
def screen():
    with screen_with_connectors() as screen:
        yield screen


def run(folder, screen, displays, count, without_vsync=(), **driver):
    """Until every window at the first one's rate has had `count` pictures. Gives the report and the swaps."""
    connectors = {colour: f"DUMMY{i}" for i, colour in enumerate(displays)}
    screen.arrange({connectors[colour]: hz for colour, (hz, _) in displays.items()})
    described = [f"{c} {hz} {phase}" for c, (hz, phase) in displays.items() if c not in without_vsync]
    environment = preloading(
        "swap_queue",
        screen.environment,
        SWAP_DISPLAYS=" ".join(described),
        SWAP_LOG=folder / "swaps",
        **{f"SWAP_{key.upper()}": value for key, value in driver.items()},
    )
    with shown(coloured_rig(folder, connectors), environment) as viewer:
        projectors = [colour for colour in displays if displays[colour][0] == displays["red"][0]]
        viewer.watch(*projectors, count=count)
    rows = collections.defaultdict(list)
    for colour, *numbers in map(str.split, (folder / "swaps").read_text().splitlines()):
        rows[colour].append([int(number) for number in numbers])
    return viewer.report(), {colour: Swaps(*np.array(table).T) for colour, table in rows.items()}


def assert_keeps_its_own_rate(refreshes):
    """A noisy machine loses refreshes, but a window that waits for another never gets two in a row."""
    assert (np.diff(refreshes) == 1).any()


@pytest.mark.parametrize(
    "buffers, displays", [(2, HALL), (3, {"red": (59.94, 0), "green": (59.94, 0.4), "cyan": (120, 0)})]
)
def test_with_counters_nothing_queues_and_the_report_is_what_was_shown(tmp_path, screen, buffers, displays):
    report, swaps = run(tmp_path, screen, displays, 30, buffers=buffers, counters=1, late="2 20")
    assert (report["pacing"], report["refresh_hz"]) == ("vsync", displays["red"][0])
    for channel in report["channels"]:
        own = swaps[channel["name"]]
        assert (own.interval == 1).all() and not own.waiting.any() and not own.held.any()
        assert_keeps_its_own_rate(own.refresh)
        assert (channel["timing"], channel["display_hz"]) == ("shown", displays[channel["name"]][0])

        # The report covers a run of refreshes that ends with one of the last pictures, or just after it.
        filled = channel["slots"] - channel["missed"]
        spans = [own.refresh[-last] - own.refresh[-last - filled + 1] + 1 for last in (1, 2)]
        assert min(spans) <= channel["slots"] <= max(spans) + own.refresh[-1] - own.refresh[-2] + 20
        assert channel["missed"] >= 1 or len(own.refresh) <= 21  # the late one, unless it came last


@pytest.mark.parametrize("buffers", [1, 2])
def test_windows_wait_side_by_side_for_a_driver_with_no_queue(tmp_path, screen, buffers):
    report, swaps = run(tmp_path, screen, HALL, 20, buffers=buffers, late=8)
    assert (report["pacing"], report["refresh_hz"]) == ("vsync", 50)
    for channel in report["channels"]:
        own, filled = swaps[channel["name"]], channel["slots"] - channel["missed"]
        assert (own.interval == 1).all() and not own.waiting.any() and not own.held[-filled:].any()
        assert_keeps_its_own_rate(own.refresh[-filled:])
        assert channel["timing"] == "shown"


def test_a_queue_that_a_late_blank_fills_is_drained(tmp_path, screen):
    report, swaps = run(tmp_path, screen, HALL, 50, buffers=3, late="8 25")
    assert (report["pacing"], report["refresh_hz"]) == ("vsync", 50)
    for channel in report["channels"]:
        own, filled = swaps[channel["name"]], channel["slots"] - channel["missed"]
        assert (own.interval == 1).all() and channel["timing"] == "swaps"
        # Left alone, every picture after the late one would wait behind another.
        after_the_late_one = own.waiting[25:] if channel["display_hz"] == 50 else own.waiting
        assert np.mean(after_the_late_one[-filled:]) < 0.5
        assert_keeps_its_own_rate(own.refresh[-filled:])


def test_pacing_is_vsync_only_if_it_holds_for_every_window(tmp_path, screen):
    displays = {"red": (50, 0), "green": (50, 0)}
    report, _ = run(tmp_path, screen, displays, 5, without_vsync=["green"], buffers=3, counters=1)
    assert report["pacing"] == "clock"
    assert [channel["timing"] for channel in report["channels"]] == ["shown", "clock"]
