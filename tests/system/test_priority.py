"""The picture comes first: who gets the processor, read from the kernel."""
import contextlib
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from harness import SMALL_CHANNEL, free_port, renderer_of, wait_for, write_rig
from operating import operated

pytestmark = pytest.mark.skipif(
    subprocess.run(["chrt", "--rr", "2", "nice", "-n", "-15", "true"], capture_output=True).returncode != 0
    or os.geteuid() != 0,
    reason="needs root, with real time allowed",
)


def threads_of(pid):
    """(name, policy, niceness) by thread."""
    found = {}
    for task in Path(f"/proc/{pid}/task").iterdir():
        with contextlib.suppress(OSError):
            thread = int(task.name)
            name = (task / "comm").read_text().strip()
            found[thread] = name, os.sched_getscheduler(thread), os.getpriority(os.PRIO_PROCESS, thread)
    return found


def in_real_time(pid):
    return {thread for thread, (_, policy, _) in threads_of(pid).items() if policy == os.SCHED_RR}


def test_the_loop_and_its_driver_run_in_real_time_and_no_renderer_does(tmp_path):
    rig = write_rig(tmp_path, [{**SMALL_CHANNEL, "resolution": [32, 20]}], refresh_hz=10)
    host = 'host = { protocol = "flightgear"; listen = "127.0.0.1:%d"; };' % free_port(socket.SOCK_DGRAM)
    with operated(rig, other_groups=host) as operator:
        pid = operator.process.pid
        wait_for(lambda: operator.status()["realtime"], "real time")
        rasteriser = {thread for thread, (name, _, _) in threads_of(pid).items() if "llvmpipe" in name}
        before = in_real_time(pid)
        assert rasteriser and {pid} | rasteriser <= before < set(threads_of(pid))
        assert threads_of(pid)[pid][2] == operator.status()["niceness"] == -15

        for replace in (lambda: os.kill(renderer, signal.SIGKILL), lambda: operator.ctl("reload")):
            renderer = renderer_of(operator.process)
            replace()
            wait_for(lambda: renderer_of(operator.process) not in (None, renderer), "the next renderer")
            assert threads_of(new := renderer_of(operator.process))[new][1:] == (os.SCHED_OTHER, 0)
            assert not in_real_time(new) and in_real_time(pid) <= before


def test_a_loop_that_cannot_keep_up_leaves_real_time(tmp_path):
    rig = write_rig(tmp_path, [{**SMALL_CHANNEL, "resolution": [640, 400]}], refresh_hz=500)
    with operated(rig) as operator:
        wait_for(lambda: operator.status()["slots"] > 1000, "two seconds")
        status = operator.status()
        if status["channels"][0]["missed"] < status["slots"] / 3:
            pytest.skip("this computer keeps up")
        wait_for(lambda: not operator.status()["realtime"], "the end of real time")
        assert not in_real_time(operator.process.pid)


def test_a_daemon_that_was_started_with_nice_stays_there(tmp_path):
    with operated(write_rig(tmp_path), preexec_fn=lambda: os.nice(3)) as operator:
        status = operator.status()
        assert (status["niceness"], status["realtime"]) == (3, False)
        assert not in_real_time(operator.process.pid)
        renderer = renderer_of(operator.process)
        wait_for(lambda: threads_of(renderer)[renderer][2] == 18, "the renderer to step back")
