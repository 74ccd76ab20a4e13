"""The quality of filled frames against their age, at 1280x720."""
import tempfile
from pathlib import Path

from formation import judder_px
from table import report
from valley import PYRENEES, Valley

with tempfile.TemporaryDirectory() as folder:
    valley = Valley(Path(folder), [1280, 720], PYRENEES.exists())
    for age_ms in (17, 50, 100, 250, 500, 1000):
        scores = {mode: valley.score(mode, age_ms / 1000) for mode in ("off", "rotation", "points", "depth")}
        for mode, (psnr, _) in scores.items():
            report(f"a frame {age_ms} ms old: {mode}", psnr, "dB")
        target = {"at_least": 97} if age_ms == 100 else {}
        report(f"a frame {age_ms} ms old: depth's ranges within 1%", scores["depth"][1], "%", **target)
        if age_ms == 100:
            report("depth over off, at 100 ms", scores["depth"][0] - scores["off"][0], "dB", at_least=10)
            report(
                "depth over rotation, at 100 ms", scores["depth"][0] - scores["rotation"][0], "dB", at_least=6
            )
    report("an aircraft in formation, on a frame 100 ms old: offset", judder_px(Path(folder), 1280), "px")
