"""Runs benchmarks, prints their figures as one table, and writes them as JSON: table.py OUT BENCHMARK...

A benchmark prints a JSON object a line: name, value, unit, and at_most or at_least where it has a target.
Those written in Python import report() from here, and may use the system tests' harness.
"""
import json
import math
import os
import subprocess
import sys
from pathlib import Path


def report(name, value, unit, **target):
    print(json.dumps({"name": name, "value": float(f"{value:.5g}"), "unit": unit, **target}), flush=True)


def judge(row):
    if "at_most" in row:
        row["met"] = row["value"] <= row["at_most"]
        return f"<= {row['at_most']:g}"
    if "at_least" in row:
        row["met"] = row["value"] >= row["at_least"]
        return f">= {row['at_least']:g}"
    return ""


def run(benchmark):
    subject = Path(benchmark).stem.removeprefix("bench_")
    print(f"\n{subject}", flush=True)
    command = [sys.executable, benchmark] if benchmark.endswith(".py") else [benchmark]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).resolve().parents[1] / "system")}
    row = None
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        for line in process.stdout:
            row = {"subject": subject, **json.loads(line)}
            if not math.isfinite(row["value"]):
                sys.exit(f"{benchmark}: {row['name']} is {row['value']}")
            target = judge(row)
            verdict = {True: "met", False: "NOT MET", None: ""}[row.get("met")]
            print(
                f"  {row['name']:<66}{row['value']:>10.4g} {row['unit']:<7}{target:<9}{verdict}", flush=True
            )
            yield row
    if process.returncode:
        sys.exit(f"{benchmark} failed")
    if not row:
        sys.exit(f"{benchmark} measured nothing")


if __name__ == "__main__":
    rows = [row for benchmark in sys.argv[2:] for row in run(benchmark)]
    Path(sys.argv[1]).write_text(json.dumps(rows, indent=1) + "\n")
