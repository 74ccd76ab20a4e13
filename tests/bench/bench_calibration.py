"""From the config alone to the warps and blends of six 1920x1200 projectors, as `check` does it."""
import json
import tempfile
import time
from pathlib import Path

from harness import ROOT, vissys
from table import report

with tempfile.TemporaryDirectory() as folder:
    (Path(folder) / "flat.asc").write_text(
        "ncols 2\nnrows 2\nxllcorner 1\nyllcorner 1\ncellsize 0.01\n1 1\n1 1\n"
    )
    rig = {**json.loads((ROOT / "configs/dome.json").read_text()), "scene": {"terrain": {"file": "flat.asc"}}}
    (Path(folder) / "rig.json").write_text(json.dumps(rig))
    start = time.monotonic()
    summary = vissys("check", Path(folder) / "rig.json").stdout
    seconds = time.monotonic() - start
    assert "overlap" in summary, "no overlap was computed"
    report("six projectors on a dome, with the program's start", seconds, "s", at_most=2)
