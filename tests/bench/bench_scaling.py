"""How a frame's time and both processes' memory grow with ten times the pixels, the posts and the objects."""
import json
import math
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import background, renderer_of, wait_for, write_rig
from osgeo import gdal
from table import report


def write_terrain(path, posts):
    """The same hills whatever the number of posts, half a degree across."""
    x, y = np.meshgrid(*[np.linspace(0, 40, posts, dtype=np.float32)] * 2)
    heights = 900 + sum(
        300 / 2**i * np.sin(2**i * x + 3 * i) * np.cos(2.1**i * y + i) for i in range(6)
    )
    raster = gdal.GetDriverByName("GTiff").Create(str(path), posts, posts, 1, gdal.GDT_Float32)
    raster.SetGeoTransform([1, 0.5 / posts, 0, 43, 0, -0.5 / posts])
    raster.SetProjection("EPSG:4326")
    raster.WriteArray(heights)


def resident_megabytes(pid):
    """Proportional, so that shared memory counts once over the two."""
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024


def measure(folder, pixels=230400, posts=1 << 20, objects=20):
    write_terrain(folder / "hills.tif", round(math.sqrt(posts)))
    height = round(math.sqrt(pixels * 9 / 16))
    channel = {
        "name": "main",
        "resolution": [height * 16 // 9, height],
        "frustum": {"left": -30, "right": 30, "down": -18, "up": 18},
    }
    balls = [
        {
            "type": "ellipsoid",
            "size": [16, 16, 16],
            "position": {
                "east": 900 * (i * 0.755 % 1 - 0.5),
                "north": 1000,
                "up": 1650 + 300 * (i * 0.57 % 1),
            },
        }
        for i in range(objects)
    ]
    # At 2 Hz the present pass leaves the cores to the renderer.
    rig = write_rig(
        folder,
        [channel],
        refresh_hz=2,
        quality={"adaptive": False},
        scene={
            "terrain": {"file": "hills.tif"},
            "objects": balls,
            "path": [{"east": 0, "north": 0, "up": 1900, "pitch": -8}],
        },
    )
    with background(
        "run", rig, "--headless", "--seconds", 6, "--report", folder / "run.json", stdout=subprocess.DEVNULL
    ) as daemon:
        renderer = wait_for(lambda: renderer_of(daemon), "a renderer")
        time.sleep(4)
        memory = resident_megabytes(daemon.pid) + resident_megabytes(renderer)
        daemon.wait()
    drawn = json.loads((folder / "run.json").read_text())["renderer"]
    assert drawn["frames"] >= 5 and drawn["restarts"] == 0, f"too few frames for a median: {drawn}"
    return drawn["frame_ms"]["p50"], memory


with tempfile.TemporaryDirectory() as scratch:
    frame_ms, megabytes = measure(Path(scratch))
    report("640x360, a million posts, 20 objects: a frame", frame_ms, "ms")
    report("640x360, a million posts, 20 objects: memory", megabytes, "MB")
    for what, amount in (("pixels", 2304000), ("posts", 10 << 20), ("objects", 200)):
        more_ms, more_megabytes = measure(Path(scratch), **{what: amount})
        report(f"ten times the {what}: a frame", more_ms / frame_ms, "x")
        report(f"ten times the {what}: memory", more_megabytes / megabytes, "x")
