"""A daemon with a control socket and HTTP, and a browser for its console."""
import contextlib
import http.client
import json
import os
import shutil
import subprocess

from harness import background, free_port, read_png, status_at, vissys, wait_for

PARKED = {"path": [{"east": 0, "north": 0, "agl": 400, "pitch": -10}]}


class Operator:
    def __init__(self, rig, more_settings, other_groups):
        self.rig, self.port = rig, free_port()
        self.settings, self.socket = rig.parent / "vissys.conf", rig.parent / "vissys.sock"
        self.url = f"http://127.0.0.1:{self.port}/"
        self.settings.write_text(
            f'control = {{ socket = "vissys.sock"; http = "127.0.0.1:{self.port}"; {more_settings} }};'
            + other_groups
        )

    def ctl(self, *words, **options):
        return vissys("ctl", "--settings", self.settings, *words, **options)

    def http(self, method, path, body=None, headers=None):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as link:
            link.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
            response = link.getresponse()
            return response.status, response.read()

    def status(self):
        return wait_for(lambda: status_at(self.socket), "the status")

    def snapshot(self, *channel):
        self.ctl("snapshot", *channel, "--out", self.rig.parent / "snapshot.png")
        return read_png(self.rig.parent / "snapshot.png")

    def is_listening(self):
        try:
            return self.http("GET", "/")
        except ConnectionRefusedError:
            return False


@contextlib.contextmanager
def operated(rig, more_settings="", other_groups="", **options):
    operator = Operator(rig, more_settings, other_groups)
    with background(
        "run", rig, "--headless", "--settings", operator.settings, stdout=subprocess.DEVNULL, **options
    ) as operator.process:
        wait_for(lambda: operator.is_listening() and operator.status()["slots"], "the first picture")
        yield operator
    assert operator.process.returncode in (0, -9)


@contextlib.contextmanager
def browser(width=1440, height=1000):
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync "
        "disable-component-update disable-dev-shm-usage"
    ).split()
    for flag in [*flags, f"window-size={width},{height}", *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver
