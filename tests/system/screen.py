"""A private X server whose pixels can be read from outside the program."""
import contextlib
import mmap
import os
import struct
import subprocess
import tempfile

import numpy as np

WINDOW = {
    "name": "main",
    "resolution": [640, 360],
    "output": {"position": [0, 0]},
    "frustum": {"pitch": -10, "left": -30, "right": 30, "down": -18, "up": 18},
}


class Screen:
    def __init__(self, number, framebuffer, width, height):
        self.environment = {**os.environ, "DISPLAY": f":{number}"}
        self.environment.pop("WAYLAND_DISPLAY", None)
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
def virtual_screen(width=1024, height=600):
    reading, writing = os.pipe()
    with tempfile.TemporaryDirectory() as folder:
        server = subprocess.Popen(
            [
                "Xvfb",
                "-displayfd",
                str(writing),
                "-screen",
                "0",
                f"{width}x{height}x24",
                "-fbdir",
                folder,
                "-nolisten",
                "tcp",
                "-noreset",
                "-nocursor",
            ],
            pass_fds=[writing],
            stderr=subprocess.DEVNULL,
        )
        os.close(writing)
        try:
            with os.fdopen(reading) as announcement:
                number = int(announcement.readline())
            with open(f"{folder}/Xvfb_screen0", "rb") as file:
                yield Screen(number, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ), width, height)
        finally:
            server.terminate()
            server.wait()
