"""A private X server whose pixels can be read from outside the program."""
import contextlib
import mmap
import os
import struct
import subprocess
import tempfile

import numpy as np
from PIL import ImageGrab

WINDOW = {
    "name": "main",
    "resolution": [640, 360],
    "output": {"position": [0, 0]},
    "frustum": {"pitch": -10, "left": -30, "right": 30, "down": -18, "up": 18},
}


def environment_for(number):
    environment = {**os.environ, "DISPLAY": f":{number}"}
    environment.pop("WAYLAND_DISPLAY", None)
    return environment


class Screen:
    def __init__(self, number, framebuffer, width, height):
        self.environment = environment_for(number)
        header_size, colours = (struct.unpack_from(">I", framebuffer, at)[0] for at in (0, 76))  # XWD
        pixels = np.frombuffer(framebuffer, np.uint8, width * height * 4, header_size + 12 * colours)
        self.live = pixels.reshape(height, width, 4)[:, :, 2::-1]

    def grab(self, x, y, width, height):
        return self.live[y : y + height, x : x + width].astype(float)

    def xdotool(self, *arguments):
        return subprocess.run(
            ["xdotool", *map(str, arguments)],
            env=self.environment,
            text=True,
            capture_output=True,
            timeout=60,
        ).stdout


@contextlib.contextmanager
def x_server(*command):
    """Yields the display's number."""
    reading, writing = os.pipe()
    common = ["-displayfd", str(writing), "-nolisten", "tcp", "-noreset", "-nocursor"]
    server = subprocess.Popen([*command, *common], pass_fds=[writing], stderr=subprocess.DEVNULL)
    os.close(writing)
    try:
        with os.fdopen(reading) as announcement:
            number = int(announcement.readline())
        yield number
    finally:
        server.terminate()
        server.wait()


@contextlib.contextmanager
def virtual_screen(width=1024, height=600):
    with tempfile.TemporaryDirectory() as folder:
        with x_server("Xvfb", "-screen", "0", f"{width}x{height}x24", "-fbdir", folder) as number:
            with open(f"{folder}/Xvfb_screen0", "rb") as file:
                yield Screen(number, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ), width, height)


XORG = "/usr/lib/xorg/Xorg"  # the server itself: its wrapper serves only users at a console
DUMMY_CONFIGURATION = """
Section "ServerFlags"
    Option "AutoAddDevices" "false"
    Option "AutoAddGPU" "false"
EndSection
Section "Device"
    Identifier "dummy"
    Driver "dummy"
    VideoRam 32000
EndSection
"""


class Connectors:
    """Xorg's dummy driver, whose RandR outputs are DUMMY0 and so on. Each shows 160x96 pixels."""

    def __init__(self, number):
        self.environment = environment_for(number)
        self.modes, self.places = set(), {}

    def xrandr(self, *arguments):
        subprocess.run(["xrandr", *map(str, arguments)], env=self.environment, check=True)

    def arrange(self, rates):
        """Sets these outputs side by side in this order, each at its rate, and switches the others off."""
        changes = [word for gone in self.places.keys() - rates.keys() for word in ("--output", gone, "--off")]
        self.places = {output: 160 * i for i, output in enumerate(rates)}
        for output, hz in rates.items():
            mode = f"160x96_{hz}"
            if mode not in self.modes:  # 1000 by 1000 with its blanking, so the clock in MHz is the rate
                self.xrandr("--newmode", mode, hz, 160, 200, 300, 1000, 96, 200, 300, 1000)
                self.modes.add(mode)
            self.xrandr("--addmode", output, mode)
            changes += ["--output", output, "--mode", mode, "--pos", f"{self.places[output]}x0"]
        self.xrandr(*changes)

    def grab(self, output):
        desktop = ImageGrab.grab(xdisplay=self.environment["DISPLAY"])
        return np.asarray(desktop.crop((self.places[output], 0, self.places[output] + 160, 96)))


@contextlib.contextmanager
def screen_with_connectors():
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/xorg.conf", "w") as file:
            file.write(DUMMY_CONFIGURATION)
        files = ["-config", file.name, "-configdir", folder, "-logfile", f"{folder}/log"]
        with x_server(XORG, *files, "-novtswitch", "-sharevts") as number:
            yield Connectors(number)
