"""The reprojection yardstick: low through a valley at 100 m/s, turning at 20 degrees a second."""
import math

import numpy as np
from harness import REAL_DATA, psnr, read_pfm, read_png, vissys, write_rig

PYRENEES = REAL_DATA / "terrain/N42E001.hgt.zip"


class Valley:
    """Andorra's main valley where the real tile is at hand, and otherwise the built-in range."""

    def __init__(self, folder, resolution, real):
        self.folder = folder
        channel = {
            "name": "main",
            "resolution": resolution,
            "frustum": {"left": -30, "right": 30, "down": -18, "up": 18},
        }
        scene = {"terrain": {"file": str(PYRENEES)}, "origin": {"lat": 42.5, "lon": 1.5}} if real else {}
        self.rig = write_rig(folder, [channel], scene=scene)
        straight_down = self.render("--pose", "east=0,north=0,up=9000,pitch=-90")[1]
        middle = straight_down[resolution[1] // 2 - 1 :, resolution[0] // 2 - 1 :][:2, :2]
        self.height = f"up={9000 - middle.mean() + 70}"
        self.truth = self.render("--pose", self.pose_before(0, self.height))

    @staticmethod
    def pose_before(seconds, height):
        bearing = math.radians(65 - 10 * seconds)
        return (
            f"east={-100 * seconds * math.sin(bearing)},north={-100 * seconds * math.cos(bearing)},{height},"
            f"heading={65 - 20 * seconds},pitch=-5"
        )

    def render(self, *options):
        vissys("render", self.rig, "--out", self.folder, "--layers", "color,range", *options)
        return read_png(self.folder / "main.png"), read_pfm(self.folder / "main.range.pfm")

    def filled(self, mode, age):
        return self.render(
            "--pose",
            self.pose_before(0, self.height),
            "--mode",
            mode,
            "--from",
            self.pose_before(age, self.height),
        )

    def score(self, mode, age):
        """PSNR, and the percentage of the ground's ranges that are right to 1%."""
        colour, ranges = self.filled(mode, age)
        ground = np.isfinite(self.truth[1])
        return psnr(colour, self.truth[0]), 100 * np.mean(
            abs(ranges[ground] / self.truth[1][ground] - 1) < 0.01
        )
