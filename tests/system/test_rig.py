"""Rigs, settings and command lines, good and bad."""
import json
import os
import re

import pytest
from harness import ROOT, SMALL_CHANNEL, vissys, write_rig

PLAIN = {"version": 1, "channels": [SMALL_CHANNEL]}
HERE = {"east": 0, "north": 0, "up": 3000}


@pytest.mark.parametrize(
    "keys, expected",
    [
        ({"version": 2, "novelty": 1}, "version: found 2, expected 1; this rig needs a newer vissys"),
        ({"refresh": 60}, 'refresh: unknown key; did you mean "refresh_hz"?'),
        ({"refresh_hz": "60"}, 'refresh_hz: found "60", expected a number from 1 to 500'),
        ({"reprojection": {"mode": "detph"}}, 'reprojection.mode: found "detph"; did you mean "depth"?'),
        ({"quality": {"frame_rate": 0}}, "quality.frame_rate: found 0, expected a number from 1 to 500"),
        ({"quality": []}, "quality: found a list of 0, expected an object"),
        (
            {"channels": [{**SMALL_CHANNEL, "output": {"size": [0, 5]}}]},
            "channels[0].output.size[0]: found 0",
        ),
        ({"scene": {"path": [{"time": 1, **HERE}, {"time": 1, **HERE}]}}, "scene.path[1].time: found 1"),
        ({"scene": {"path": [{"lat": 91, "lon": 0, "alt": 0}]}}, "scene.path[0].lat: found 91"),
        ({"scene": {"path": [{"lat": 1, "east": 0}]}}, "scene.path[0]: found a mixture"),
        ({"scene": {"path": [{"lat": -60, "lon": -60, "agl": 9}]}}, "is off the terrain"),
    ],
)
def test_a_wrong_rig_is_refused_with_the_place(tmp_path, keys, expected):
    rig = tmp_path / "wrong.json"
    rig.write_text(json.dumps({**PLAIN, **keys}))
    message = vissys("check", rig, status=2).stderr
    assert str(rig) in message and expected in message


@pytest.mark.parametrize(
    "text, expected",
    [
        (b'{"version": 1,\n "version": 1}', "version: duplicate key"),
        (b'{"version": 1, "refresh_hz": 1e999}', "refresh_hz: found a number that is not finite"),
        (b'{"version": 1,\n "channels": [}', "line 2, column 15"),
        (b'{"channels": []}', "version: missing"),
        (b"[" * 100000, "limit of 64 levels"),
        (b'{"description":\n"caf\xe9"}', "line 2: the encoding is not valid UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0", "line 1"),
    ],
    ids=range(7),
)
def test_a_wrong_file_is_refused_with_the_cause(tmp_path, text, expected):
    (tmp_path / "rig.json").write_bytes(text)
    assert expected in vissys("check", tmp_path / "rig.json", status=2).stderr


@pytest.mark.parametrize(
    "encoding, mark, line_end",
    [
        ("utf-8", "\ufeff", "\r\n"),
        ("utf-16-le", "\ufeff", "\r\n"),
        ("utf-16-be", "", "\n\n"),
        ("utf-32-le", "\ufeff", "\r"),
    ],
)
def test_files_load_however_they_were_saved(tmp_path, encoding, mark, line_end):
    texts = {
        "rig.json": json.dumps(
            {**PLAIN, "refresh_hz": 59.5, "channels": [{**SMALL_CHANNEL, "name": "côté"}]},
            indent=1,
            ensure_ascii=False,
        ),
        "my.conf": '# côté\nlog = {\n level = "info";\n};\n# no line end',
    }
    for name, text in texts.items():
        (tmp_path / name).write_bytes((mark + text.replace("\n", line_end)).encode(encoding))
    summary = vissys(
        "check",
        "rig.json",
        "--settings",
        "my.conf",
        cwd=tmp_path,
        env={**os.environ, "LC_ALL": "de_DE.UTF-8"},
    ).stdout
    assert "59.5 Hz" in summary and "côté" in summary


@pytest.mark.parametrize(
    "text, expected",
    [
        ('hots = { protocol = "cigi"; };', 'hots: unknown key; did you mean "host"?'),
        ("log = {\n level = ;\n};", "line 2: syntax error; found 'level = ;'"),
        ("log = { level = 3; };", "log.level: found 3"),
        ("log = {};\nlog = {};", "line 2: duplicate setting name"),
        ('gpu = { frames = "share"; };', 'gpu.frames: found "share"; did you mean "shared"?'),
        ('gpu = { device = "renderD128"; };', "expected a GPU's node"),
        ("gpu = { device = 0; };", "gpu.device: found 0"),
        ('gpu = { devices = "/dev/dri/card0"; };', 'did you mean "device"?'),
        ('@include "."\n', "line 1: found @include"),
    ],
)
def test_wrong_settings_are_refused_with_the_place(tmp_path, text, expected):
    (tmp_path / "my.conf").write_text(text)
    message = vissys(
        "run", write_rig(tmp_path), "--headless", "--settings", tmp_path / "my.conf", status=2
    ).stderr
    assert "my.conf" in message and expected in message


@pytest.mark.parametrize(
    "arguments, expected",
    [
        (["rendr"], 'did you mean "render"?'),
        (["run"], "RIG is missing"),
        (["run", "rig.json", "--second", "3"], 'did you mean "--seconds"?'),
        (["run", "rig.json", "--seconds", "-3"], '--seconds: found "-3"'),
        (["run", "rig.json", "--report", "nowhere/report.json"], "cannot write in nowhere"),
        (["check", "absent.json"], "absent.json: cannot open"),
        (["doctor", "absent.json", "--json"], "absent.json: cannot open"),
        (["doctor", "rig.json", "--settings", "absent.conf"], "absent.conf: cannot open"),
        (["doctor", "rig.json", "other.json"], 'unexpected argument "other.json"'),
        (["displays", "all"], 'unexpected argument "all"'),
        (["render", "rig.json"], "--out is missing"),
        (["render", "rig.json", "--out", "x", "--layers", "colour"], 'did you mean "color"?'),
        (["render", "rig.json", "--out", "x", "--pose", "lat=1,lon=2,altitude=3"], 'did you mean "alt"?'),
        (["render", "rig.json", "--out", "x", "--pose", "lat=nan"], 'found "lat=nan"'),
    ],
)
def test_bad_usage_says_what_is_wrong(tmp_path, arguments, expected):
    write_rig(tmp_path)
    done = vissys(*arguments, status=2, cwd=tmp_path)
    assert expected in done.stderr and done.stdout == ""


def test_check_warns_of_two_channels_that_fill_one_display_of_one_computer(tmp_path):
    def check(first, second, share='"a", "b"', status=0):
        channels = [{**SMALL_CHANNEL, "name": n, "output": o} for n, o in (("a", first), ("b", second))]
        settings = tmp_path / "my.conf"
        settings.write_text(
            f'cluster = {{ role = "leader"; endpoint = "tcp://127.0.0.1:7700"; channels = [{share}]; }};'
        )
        return vissys("check", write_rig(tmp_path, channels), "--settings", settings, status=status).stderr

    one = {"connector": "DP-1"}
    assert '"a" and "b" both fill DP-1' in check(one, one)
    assert "both fill display 0" in check({"display": 0}, {"fullscreen": True})
    assert check(one, {"connector": "DP-2"}) == check(one, {**one, "position": [0, 0]}) == ""
    assert check(one, one, '"b"') == ""
    assert 'no channel "c"' in check(one, one, '"c"', status=2)


def test_every_command_has_help_with_examples():
    commands = re.findall(r"^  (\w+)  ", vissys("--help").stdout, re.MULTILINE)
    assert {"run", "check", "render", "droptest", "terrain", "calibrate", "ctl"} <= set(commands)
    for command in commands:
        assert f"  vissys {command}" in vissys(command, "--help").stdout.split("Example")[1]
    assert re.fullmatch(r"vissys \d+\.\d+\.\d+\n", vissys("--version").stdout)


def test_the_example_rigs_are_valid_and_stay_above_the_ground():
    rigs = [path for path in (ROOT / "configs").glob("*.json") if '"channels": [' in path.read_text()]
    assert len(rigs) >= 4
    for rig in rigs:
        assert "above the ground" in vissys("check", rig).stdout
