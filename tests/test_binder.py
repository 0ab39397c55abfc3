import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BINDER = ROOT / "binder"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Binder runs on Linux")


def test_a_session_starts_with_the_settings_that_the_kernels_were_compiled_for(tmp_path):
    def settings(*command, cwd):
        bare = {"PATH": os.environ["PATH"]}
        lines = subprocess.check_output(command, cwd=cwd, env=bare, text=True).splitlines()
        return {line for line in lines if line.startswith(("NUMBA", "OMP"))}

    set_up, _ = (BINDER / "postBuild").read_text().split("catalogfill compile")
    at_build = settings("bash", "-c", f"{set_up}env", cwd=ROOT)
    assert settings(BINDER / "start", "env", cwd=tmp_path) == at_build != set()


def test_the_workspace_opens_a_notebook_that_exists():
    layout = json.loads((BINDER / "workspace.json").read_text())["data"]
    opened = layout[layout["layout-restorer:data"]["main"]["current"]]["data"]["path"]
    assert (ROOT / opened).is_file()


def test_the_build_goes_on_where_the_examples_cannot_be_fetched(tmp_path):
    for name in ("catalogfill", "python", "jupyter"):
        script = f'#!/bin/sh\necho {name} "$1" >> {tmp_path}/calls\ntest "$1" != fetch\n'
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    path = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", BINDER / "postBuild"], cwd=ROOT, env=path, check=True)
    calls = (tmp_path / "calls").read_text().splitlines()
    assert calls.index("catalogfill fetch") < calls.index("jupyter lab")
