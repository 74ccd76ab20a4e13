"""An aircraft 40 m ahead in a turn at 100 m/s, on a frame 100 ms old."""
import numpy as np
from harness import read_pfm, vissys, write_rig


def turning(lead):
    angles = np.radians(np.arange(0, 61, 5))
    return [
        {
            "time": 3 * angle,
            "east": 300 - 300 * np.cos(angle + lead),
            "north": 300 * np.sin(angle + lead),
            "up": 300,
            "heading": np.degrees(angle + lead),
            "pitch": -10 * (lead == 0),
        }
        for angle in angles
    ]


def judder_px(folder, width):
    """How far the aircraft's outline stands from where a true frame has it."""
    channel = {
        "name": "main",
        "resolution": [width, width * 9 // 16],
        "frustum": {"left": -30, "right": 30, "down": -18, "up": 18},
    }
    rig = write_rig(
        folder, [channel], scene={"path": turning(0), "objects": [{"model": "jet", "path": turning(0.14)}]}
    )
    centres = []
    for age in (0, 0.1):
        vissys("render", rig, "--out", folder, "--layers", "range", "--time", 1.5, "--age", age)
        aircraft = np.argwhere(read_pfm(folder / "main.range.pfm") < 80)
        assert len(aircraft) > width / 4
        centres.append(aircraft.mean(axis=0))
    return np.linalg.norm(centres[0] - centres[1])
