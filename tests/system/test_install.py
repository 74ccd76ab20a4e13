"""`make install` and `make uninstall`, into a folder of the test's."""
import os
import subprocess
from pathlib import Path

from harness import ROOT, VISSYS


def test_an_installed_program_runs_from_any_folder_and_leaves_whole(tmp_path):
    def make(goal):
        environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
        build = Path(VISSYS).parent
        command = ["make", "-o", VISSYS, goal, f"BUILD={build}", f"DESTDIR={tmp_path}", "PREFIX=/opt/v"]
        subprocess.run(command, cwd=ROOT, env=environment, check=True, capture_output=True)

    make("install")
    prefix = tmp_path / "opt/v"
    program = prefix / "bin/vissys"
    subprocess.run([program, "check", prefix / "share/vissys/configs/demo.json"], cwd="/", check=True)
    assert ".SS droptest" in (prefix / "share/man/man1/vissys.1").read_text()
    assert "/opt/v/bin/vissys run" in (prefix / "lib/systemd/system/vissys.service").read_text()
    assert (prefix / "share/vissys/configs/rig.schema.json").exists()
    completion = f"""source {prefix}/share/bash-completion/completions/vissys
        COMP_WORDS=(vissys run --head) COMP_CWORD=2; _vissys {program}; echo $COMPREPLY"""
    assert subprocess.check_output(["bash", "-c", completion], text=True) == "--headless\n"
    make("uninstall")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
