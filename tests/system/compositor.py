"""A private sway, and what can be seen of a program from outside it: screenshots, and the protocol's log."""
import contextlib
import ctypes
import io
import json
import os
import re
import socket
import struct
import subprocess
import tempfile
from pathlib import Path

from harness import NO_DISPLAY, read_png, wait_for
from screen import virtual_screen

NOBODY = 65534
AS_NOBODY = {"user": NOBODY, "group": NOBODY} if os.geteuid() == 0 else {}  # sway refuses to run as root


class Sway:
    def __init__(self, folder):
        self.folder = folder
        display = wait_for(lambda: next(folder.glob("wayland-?"), None), "sway's socket").name
        self.environment = {**NO_DISPLAY, "XDG_RUNTIME_DIR": str(folder), "WAYLAND_DISPLAY": display}
        self.ipc = wait_for(lambda: next(folder.glob("sway-ipc.*"), None), "sway's control socket")

    def ask(self, kind, text=""):
        with socket.socket(socket.AF_UNIX) as link, link.makefile("rb") as reply:
            link.connect(str(self.ipc))
            link.sendall(b"i3-ipc" + struct.pack("=II", len(text), kind) + text.encode())
            return json.loads(reply.read(struct.unpack("=6xII", reply.read(14))[0]))

    def command(self, text):
        assert all(outcome["success"] for outcome in self.ask(0, text)), text

    def outputs(self):
        return [output["name"] for output in self.ask(3) if output["active"]]

    def windows(self):
        """Sway's number for each of the daemon's windows, by its channels."""
        found, nodes = {}, [self.ask(4)]
        for node in nodes:
            nodes += node["nodes"] + node["floating_nodes"]
            if (node["name"] or "").startswith("vissys: "):
                found[node["name"].removeprefix("vissys: ")] = node["id"]
        return found

    def grab(self, output):
        shot = subprocess.run(
            ["grim", "-o", output, "-"], env=self.environment, capture_output=True, check=True
        )
        return read_png(io.BytesIO(shot.stdout))


def private_folder(name):
    """For sway's sockets."""
    if AS_NOBODY:
        os.chown(name, NOBODY, NOBODY)
    return Path(name)


@contextlib.contextmanager
def sway(configuration, folder=None, **backend):
    with tempfile.TemporaryDirectory() as name:
        folder = folder or private_folder(name)
        (folder / "config").write_text(f"xwayland disable\nswaybg_command -\n{configuration}\n")
        environment = {
            "PATH": os.environ["PATH"],
            "XDG_RUNTIME_DIR": str(folder),
            "WLR_RENDERER": "pixman",
            **backend,
        }
        server = subprocess.Popen(
            ["sway", "-c", folder / "config"], env=environment, stderr=subprocess.DEVNULL, **AS_NOBODY
        )
        if AS_NOBODY:  # as a real session's compositor is, above the programs that it serves
            with contextlib.suppress(PermissionError):
                os.setpriority(os.PRIO_PROCESS, server.pid, -18)
        try:
            yield Sway(folder)
        finally:
            server.terminate()
            server.wait()


def headless_sway(*rates, size="160x96", more="", folder=None):
    """Outputs HEADLESS-1 and so on. Their periods are whole milliseconds."""
    modes = "".join(f"output HEADLESS-{i + 1} mode --custom {size}@{hz}Hz\n" for i, hz in enumerate(rates))
    return sway(modes + more, folder, WLR_BACKENDS="headless", WLR_HEADLESS_OUTPUTS=str(len(rates)))


class Cables:
    """Outputs that are windows of an X server, where closing one is unplugging it."""

    def __init__(self, screen):
        self.screen = screen
        self.xlib = ctypes.CDLL("libX11.so.6")
        self.xlib.XOpenDisplay.restype = ctypes.c_void_p
        self.display = ctypes.c_void_p(self.xlib.XOpenDisplay(screen.environment["DISPLAY"].encode()))
        # Sway only looks these up, so they must exist before it starts.
        self.protocols, self.delete = (
            self.xlib.XInternAtom(self.display, name, 0) for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW")
        )

    def unplug(self, output, outputs):
        """The windows have no names, but their numbers rise as the outputs' do."""
        tree = subprocess.check_output(
            ["xwininfo", "-root", "-children"], env=self.screen.environment, text=True
        )
        windows = sorted(int(number, 16) for number in re.findall(r"(0x\w+) .* 160x96", tree))
        window = dict(zip(sorted(outputs), windows, strict=True))[output]
        client_message = 33
        event = struct.pack(
            "iLiPLLi5l", client_message, 0, 1, 0, window, self.protocols, 32, self.delete, 0, 0, 0, 0
        )
        self.xlib.XSendEvent(self.display, ctypes.c_ulong(window), 0, 0, event.ljust(192, b"\0"))
        self.xlib.XSync(self.display, 0)


@contextlib.contextmanager
def sway_with_cables(count):
    """Outputs X11-1 and so on."""
    modes = "output * mode --custom 160x96"
    with virtual_screen() as screen:
        cables = Cables(screen)
        try:
            backend = {
                "WLR_BACKENDS": "x11",
                "WLR_X11_OUTPUTS": str(count),
                "DISPLAY": screen.environment["DISPLAY"],
            }
            with sway(modes, **backend) as compositor:
                compositor.unplug = lambda output: cables.unplug(output, compositor.outputs())
                wait_for(lambda: len(compositor.outputs()) == count, "the outputs")
                yield compositor
        finally:
            cables.xlib.XCloseDisplay(cables.display)


def traffic_by_window(log):
    """From WAYLAND_DEBUG's log: each window's commits ("picture") and its frame callbacks' times in ms."""
    titles, surfaces, callbacks, attached, events = {}, {}, {}, set(), {}
    for line in log.splitlines():
        if found := re.search(r"get_xdg_surface\(new id (\S+), (\S+)\)", line):
            surfaces[found[1]] = found[2]
        elif found := re.search(r"(xdg_surface@\d+)\.get_toplevel\(new id (\S+)\)", line):
            surfaces[found[2]] = surfaces[found[1]]
        elif found := re.search(r'(xdg_toplevel@\d+)\.set_title\("vissys: (.*)"\)', line):
            titles[surfaces[found[1]]] = events.setdefault(found[2], [])
        elif found := re.search(r"(wl_surface@\d+)\.attach\(wl_buffer", line):
            attached.add(found[1])
        elif (found := re.search(r"(wl_surface@\d+)\.commit\(", line)) and found[1] in attached:
            attached.remove(found[1])
            titles[found[1]].append("picture")
        elif found := re.search(r"(wl_surface@\d+)\.frame\(new id (\S+)\)", line):
            callbacks[found[2]] = found[1]
        elif (found := re.search(r"(wl_callback@\d+)\.done\((\d+)\)", line)) and found[1] in callbacks:
            titles.get(callbacks.pop(found[1]), []).append(int(found[2]))
    return events
