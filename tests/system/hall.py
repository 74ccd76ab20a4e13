"""Several real nodes, each with a folder of its own. They draw nothing, so they start quickly."""
import contextlib
import json
import signal
import subprocess

from harness import SMALL_CHANNEL, VISSYS, free_port, status_at, vissys, wait_for, write_rig

RIG = {"refresh_hz": 10, "scene": {"terrain": {"file": "data/flat.asc"}}}


class Daemon:
    """What can be asked of a node that has `settings`, a `socket` and a `process`."""

    def end(self, how=signal.SIGKILL):
        self.process.send_signal(how)
        return self.process.wait()

    def ctl(self, *words, status=0):
        return vissys("ctl", "--settings", self.settings, *words, status=status)

    def status(self):
        def ask():
            assert self.process.poll() is None
            return status_at(self.socket)

        return wait_for(ask, "an answer")

    def await_followers(self, **states):
        wait_for(
            lambda: states
            == {f["name"]: f["state"] for f in self.status()["cluster"]["followers"] if f["state"] != "lost"},
            f"followers {states}",
        )

    def await_leader(self, state):
        wait_for(lambda: self.status()["cluster"]["leader"] == state, f"a leader that is {state}")


class Computer(Daemon):
    def __init__(self, folder, role, endpoint):
        self.folder, self.role, self.endpoint = folder, role, endpoint
        self.settings, self.rig = folder / "vissys.conf", folder / "rig.json"
        self.socket, self.process = folder / "vissys.sock", None
        (folder / "data").mkdir(parents=True)
        self.write_terrain(1)
        self.write_rig()
        self.configure()

    def write_terrain(self, height, name="flat.asc"):
        heading = "ncols 2\nnrows 2\nxllcorner 1\nyllcorner 1\ncellsize 0.01\n"
        (self.folder / "data" / name).write_text(heading + f"{height} 1\n1 1\n")

    def write_rig(self, **keys):
        write_rig(self.folder, [SMALL_CHANNEL], **{**RIG, **keys})

    def read_rig(self):
        return json.loads(self.rig.read_text())

    def configure(self, more="", name=None):
        self.settings.write_text(
            f"""control = {{ socket = "vissys.sock"; }};
            cluster = {{ role = "{self.role}"; name = "{name or self.folder.name}";
                        endpoint = "{self.endpoint}"; channels = []; {more} }};"""
        )

    def run(self, status, **options):
        words = "run", "rig.json", "--headless", "--settings", self.settings, "--seconds", 0.1
        return vissys(*words, status=status, cwd=self.folder, **options)

    def start(self, **options):
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                [VISSYS, "run", "rig.json", "--headless", "--settings", self.settings],
                cwd=self.folder,
                stdout=subprocess.DEVNULL,
                stderr=log,
                **options,
            )
        return self

    def log(self):
        return (self.folder / "log").read_text()

    def alarms(self):
        return " ".join(alarm["text"] for alarm in self.status()["alarms"] if alarm["level"] == "alarm")

    def await_complaint(self, words):
        wait_for(lambda: words in self.alarms() and words in self.log(), f"an alarm and a log with '{words}'")


@contextlib.contextmanager
def hall(folder):
    """Gives a function that sets up a computer. It leads if its name has "leader" in it."""
    computers, loopback = [], f"tcp://127.0.0.1:{free_port()}"

    def set_up(name, endpoint=loopback):
        computers.append(Computer(folder / name, "leader" if "leader" in name else "follower", endpoint))
        return computers[-1]

    try:
        yield set_up
    finally:
        running = [computer for computer in computers if computer.process]
        for computer in running:
            computer.process.send_signal(signal.SIGCONT)
            computer.process.terminate()
        statuses = [computer.process.wait() for computer in running]
        for computer in running:
            print(f"{computer.folder.name}:\n{computer.log()}")
    assert set(statuses) <= {0, -signal.SIGKILL}
