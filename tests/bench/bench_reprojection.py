"""The quality of filled frames against their age, at 1280x720, and in harder cases at 100 ms.

Each figure is of one pose, from `vissys render`. That leads the margin to the pose that will be shown,
which a live run can only guess.
"""
import json
import tempfile
from pathlib import Path

import numpy as np
from formation import judder_px
from harness import ROOT, psnr, read_png, vissys, write_rig
from table import report
from valley import PYRENEES, Valley

BLOCK_PX = 60
WIDE = {
    "name": "main",
    "resolution": [960, 540],
    "frustum": {"left": -30, "right": 30, "down": -18, "up": 18},
}
PROJECTOR = {"position": [0, -0.47, 1.3], "pitch": -20, "throw_ratio": 0.85}
WARPED = {"name": "main", "resolution": [960, 600], "projector": PROJECTOR}
FISHEYE = {"name": "main", "resolution": [720, 720], "fisheye": {"fov": 180}}
DEMO, NIGHT = (
    json.loads((ROOT / f"configs/{name}.json").read_text())["scene"] for name in ("demo", "night-approach")
)
SMOKE = {"type": "volume", "density": "smoke", "size": 80, "position": {"east": 0, "north": 250, "up": 3000}}
POLES = [
    {
        "type": "cylinder",
        "size": [0.4, 0.4, 12],
        "color": [1, 0.1, 0.1],
        "position": {"east": east, "north": -850, "agl": 6},
    }
    for east in range(-20, 21, 8)
]
PAST_TOWER = "east=-140,north=-640,agl=8,heading=-75", "east=-140,north=-645,agl=8,heading=-77"
# A channel, a scene, and the pose that is shown and the one 100 ms before; or a time on the scene's path.
CASES = {
    "the demo's approach": (WIDE, DEMO, 20),
    "the night approach": (WIDE, NIGHT, 40),
    "past the demo's tower": (WIDE, DEMO, PAST_TOWER),
    "the tower through a warp": (WARPED, DEMO, PAST_TOWER),
    "the tower in a fisheye": (FISHEYE, DEMO, PAST_TOWER),
    "5 m aside, poles at 50 m": (
        WIDE,
        {**DEMO, "objects": POLES},
        ("east=0,north=-900,agl=3", "east=-5,north=-900,agl=3"),
    ),
    "6 m aside, smoke at 250 m": (
        WIDE,
        {"objects": [SMOKE]},
        ("east=0,north=0,up=3000", "east=-6,north=0,up=3000"),
    ),
}


def worst_block_db(a, b):
    rows, columns = (range(0, side, BLOCK_PX) for side in a.shape[:2])
    blocks = (np.s_[y : y + BLOCK_PX, x : x + BLOCK_PX] for y in rows for x in columns)
    return min(psnr(a[block], b[block]) for block in blocks)


def score_case(folder, name, channel, scene, when):
    def picture(*options):
        vissys("render", rig, "--out", folder, *options)
        return read_png(folder / "main.png")

    rig = write_rig(folder, [channel], screen={"type": "cylinder", "radius": 3}, scene=scene)
    if isinstance(when, tuple):
        now, before = ["--pose", when[0]], ["--from", when[1]]
    else:
        now, before = ["--time", when], ["--age", 0.1]
    truth, filled, repeated = picture(*now), picture(*now, *before), picture(*now, *before, "--mode", "off")
    report(f"{name}: off", psnr(repeated, truth), "dB")
    report(f"{name}: depth", psnr(filled, truth), "dB", at_least=35)
    report(f"{name}: depth, the worst {BLOCK_PX}-pixel square", worst_block_db(filled, truth), "dB")


with tempfile.TemporaryDirectory() as folder:
    valley = Valley(Path(folder), [1280, 720], PYRENEES.exists())
    for age_ms in (17, 50, 100, 250, 500, 1000):
        scores = {mode: valley.score(mode, age_ms / 1000) for mode in ("off", "rotation", "points", "depth")}
        for mode, (decibels, _) in scores.items():
            report(f"a frame {age_ms} ms old: {mode}", decibels, "dB")
        target = {"at_least": 97} if age_ms == 100 else {}
        report(f"a frame {age_ms} ms old: depth's ranges within 1%", scores["depth"][1], "%", **target)
        if age_ms == 100:
            worst_db = worst_block_db(valley.filled("depth", 0.1)[0], valley.truth[0])
            report(f"depth at 100 ms, the worst {BLOCK_PX}-pixel square", worst_db, "dB")
            report("depth over off, at 100 ms", scores["depth"][0] - scores["off"][0], "dB", at_least=10)
            report(
                "depth over rotation, at 100 ms", scores["depth"][0] - scores["rotation"][0], "dB", at_least=6
            )
    report("an aircraft in formation, on a frame 100 ms old: offset", judder_px(Path(folder), 1280), "px")
    for case in CASES:
        score_case(Path(folder), case, *CASES[case])
