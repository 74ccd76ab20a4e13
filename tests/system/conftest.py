import fcntl
import os

import pytest

os.environ.setdefault("VISSYS_GL_DEBUG", "1")
os.environ.setdefault("LP_NUM_THREADS", "1")  # the cores are busy with other tests


@pytest.fixture(autouse=True, scope="module")
def turn(request, tmp_path_factory):
    """Files of tests run side by side, but one that sets ALONE has the computer to itself."""
    folder = tmp_path_factory.getbasetemp().parent
    with open(folder / "turn.lock", "w") as lock:
        with open(folder / "queue.lock", "w") as queue:  # so that others cannot keep it waiting for ever
            fcntl.flock(queue, fcntl.LOCK_EX)
            fcntl.flock(lock, fcntl.LOCK_EX if getattr(request.module, "ALONE", False) else fcntl.LOCK_SH)
        yield
