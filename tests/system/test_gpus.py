"""What only real GPUs would show, through other_gpus.c: two of them, priorities, resets, waits and limits."""
import json

import numpy as np
import pytest
from gpus import (
    TINY,
    Gpus,
    alarm,
    await_frames,
    await_next_renderer,
    await_picture,
    further,
    parked_rig,
    running,
    thorough,
)
from harness import NO_DISPLAY, psnr, read_pfm, read_png, vissys, wait_for
from PIL import Image
from screen import virtual_screen

PLACED = {**TINY, "output": {"position": [0, 0]}}


@pytest.fixture(scope="module")
def screen():
    with virtual_screen(320, 200) as screen:
        yield screen


def short_run(folder, environment, gpu_settings="", headless=True, status=0):
    """The report's part on GPUs, and the log."""
    settings, report = folder / "vissys.conf", folder / "report.json"
    settings.write_text(f"gpu = {{ {gpu_settings} }};")
    arguments = ["--seconds", 0.1, "--settings", settings, "--report", report, *["--headless"] * headless]
    log = vissys("run", parked_rig(folder, [PLACED]), *arguments, env=environment, status=status).stderr
    return json.loads(report.read_text())["gpu"] if status == 0 else None, log


def test_the_renderer_opens_the_gpu_of_the_windows_and_gives_way_to_them(tmp_path, screen):
    gpus = Gpus(tmp_path, two=True)
    gpu, _ = short_run(tmp_path, gpus.environment(screen.environment), headless=False)
    assert (gpu["daemon"], gpu["renderer"], gpu["frames"]) == ("Second GPU", "Second GPU", "shared")
    assert gpu["daemon_device"] == gpu["renderer_device"] == str(gpus.folder / "renderD129")
    assert (gpu["daemon_priority"], gpu["renderer_priority"]) == ("high", "low")


@pytest.mark.parametrize("node", [further("renderD129"), "link"])
def test_a_gpu_is_chosen_by_any_of_its_names_even_if_it_refuses_a_high_priority(tmp_path, node):
    gpus = Gpus(tmp_path, "daemon.no-high-priority", "daemon.no-extension", two=True)
    (gpus.folder / "link").symlink_to("card1")
    gpu, _ = short_run(tmp_path, gpus.environment(), f'device = "{gpus.folder / node}";')
    assert gpu["daemon"] == gpu["renderer"] == "Second GPU" and gpu["daemon_priority"] == "normal"
    assert gpu["copied_because"] == "the GL driver lacks GL_EXT_memory_object_fd"


def test_a_renderer_that_may_not_open_the_gpu_draws_in_software_under_an_alarm(tmp_path):
    gpus = Gpus(tmp_path, "renderer.denied", two=True)
    with gpus.running(parked_rig(tmp_path)) as daemon:
        status = await_frames(daemon)
    assert status["gpu"]["daemon"] == "First GPU" and "llvmpipe" in status["gpu"]["renderer"]
    assert 'renderD128: Permission denied; add this user to the group "render"' in alarm(status, "gpu")
    assert "no Vulkan driver matches the GL driver of First GPU" in status["gpu"]["copied_because"]
    assert not alarm(status, "frames")  # since the settings do not insist on sharing


@thorough
def test_a_renderer_on_another_gpu_than_the_windows_copies_and_says_so(tmp_path, screen):
    gpus = Gpus(tmp_path, two=True)
    device = f'device = "{gpus.folder}/card0";'
    gpu, log = short_run(tmp_path, gpus.environment(screen.environment), device, headless=False)
    assert "another GPU than the daemon" in gpu["copied_because"] and gpu["frames"] == "copied"
    assert "the renderer draws on First GPU, and the daemon shows it on Second GPU" in log


@thorough
def test_software_is_taken_on_request_or_with_a_warning_and_never_for_a_named_gpu(tmp_path):
    gpus = Gpus(tmp_path, two=True)
    gpu, log = short_run(tmp_path, gpus.environment(LIBGL_ALWAYS_SOFTWARE=1))
    assert "llvmpipe" in gpu["daemon"] and "llvmpipe" in gpu["renderer"] and "without a GPU" not in log
    assert "No such file" in short_run(tmp_path, gpus.environment(), 'device = "/nonexistent";', status=1)[1]
    gpus.turn_on("daemon.denied", "renderer.denied")
    assert "drawing without a GPU: cannot open the GPU" in short_run(tmp_path, gpus.environment())[1]
    device = f'device = "{gpus.folder}/card1";'
    assert 'the group "render"' in short_run(tmp_path, gpus.environment(), device, status=1)[1]


@pytest.mark.parametrize("way", ["shared", further("copied")])
@pytest.mark.parametrize("headless", [further(True), False], ids=["headless", "window"])
def test_the_picture_is_back_after_a_reset_in_the_daemon_even_during_a_reload(
    tmp_path, screen, way, headless
):
    def check(resets):
        wait_for(lambda: daemon.status()["gpu"]["resets"] == resets, "a new context")
        status = await_frames(daemon)
        assert status["gpu"]["frames"] == way and alarm(status, "reset")
        await_picture(daemon.snapshot if headless else lambda: screen.grab(0, 0, 96, 60), picture)

    gpus, rig = Gpus(tmp_path), parked_rig(tmp_path, [PLACED])
    with running(rig, f'frames = "{way}";', headless, env=gpus.environment(screen.environment)) as daemon:
        picture = daemon.snapshot()
        gpus.turn_on("daemon.reset-in-draw")
        check(resets=1)

        # A mask needs new shaders, and a white one changes nothing.
        Image.new("L", (2, 2), 255).save(tmp_path / "white.png")
        parked_rig(tmp_path, [{**PLACED, "mask": "white.png"}])
        moments = {"shared": "import" if headless else "read", "copied": "link"}
        gpus.turn_on(f"daemon.reset-in-{moments[way]}")
        daemon.reload()
        check(resets=2)
    assert picture.std() > 10


@thorough
def test_a_reset_in_the_renderer_is_not_blamed_on_sharing(tmp_path):
    gpus = Gpus(tmp_path, "renderer.reset-in-import")
    with gpus.running(parked_rig(tmp_path)) as daemon:
        picture, before = daemon.snapshot(), daemon.status()
        gpus.turn_on("renderer.reset-in-draw")
        status = await_next_renderer(daemon, before["renderer"]["pid"])
        await_picture(daemon.snapshot, picture)
    assert before["renderer"]["restarts"] == 1 and status["gpu"]["frames"] == "shared"


@thorough
def test_a_long_wait_for_the_gpu_is_no_hang_but_an_endless_one_is(tmp_path):
    hang_after_s, wait_s = 0.2, 0.05
    gpus = Gpus(tmp_path)
    with gpus.running(parked_rig(tmp_path, reprojection={"hang_after": hang_after_s})) as daemon:
        pid = await_frames(daemon)["renderer"]["pid"]
        gpus.turn_on("renderer.busy")
        wait_for(lambda: daemon.status()["renderer"]["pid"] != pid, "the renderer's end")
        age_s = daemon.status()["renderer"]["picture_age_s"]
        assert gpus.count("renderer", "wait") * wait_s > 2 * hang_after_s and age_s > 9 * hang_after_s
        gpus.turn_off("renderer.busy")
        assert await_frames(daemon)["gpu"]["frames"] == "shared"


def strip(width_px):
    frustum = {"left": -40, "right": 40, "down": -0.6, "up": 0.6, "pitch": -5}
    return {"name": "main", "resolution": [width_px, 32], "frustum": frustum}


def masked(folder):
    Image.fromarray(np.tile(np.linspace(60, 255, 5000).astype(np.uint8), (2, 1))).save(folder / "mask.png")
    return {**strip(2560), "mask": "mask.png"}


def warped(folder):
    """On a cylinder, a projector behind the eye needs a view with more pixels than it has itself."""
    return {
        "name": "main",
        "resolution": [2048, 32],
        "projector": {"position": [0, -2, 0], "throw_ratio": 1.2},
    }


@pytest.mark.parametrize("channel, limit_px", [(masked, 4096), further(warped, 2048)])
def test_views_and_masks_are_fitted_to_small_textures(tmp_path, channel, limit_px):
    rig, gpus = parked_rig(tmp_path, [channel(tmp_path)], screen={"type": "cylinder", "radius": 3}), Gpus(
        tmp_path
    )
    for name, environment in (("free", NO_DISPLAY), ("fitted", gpus.environment(GPU_LIMIT_PX=limit_px))):
        vissys("render", rig, "--out", tmp_path / name, "--layers", "color,direction", env=environment)
    free, fitted = (read_pfm(tmp_path / name / "main.direction.pfm") for name in ("free", "fitted"))
    assert np.isfinite(free).all() and np.array_equal(free, fitted)
    picture = read_png(tmp_path / "free/main.png")
    assert picture.std() > 5 and psnr(read_png(tmp_path / "fitted/main.png"), picture) > 35
    with gpus.running(rig, GPU_LIMIT_PX=limit_px) as daemon:
        await_picture(daemon.snapshot, picture)
        assert daemon.status()["gpu"]["frames"] == "shared"


def test_an_output_past_the_limit_is_refused_by_name(tmp_path, screen):
    rig = parked_rig(tmp_path, [strip(2560)])
    environment = Gpus(tmp_path).environment(screen.environment, GPU_LIMIT_PX=2048)
    for command in (["run"], ["run", "--headless"], ["render", "--out", tmp_path]):
        log = vissys(*command, rig, env=environment, status=2).stderr
        assert 'channel "main": an image of 2560x32 pixels is past this GPU\'s limit of 2048 a side' in log
