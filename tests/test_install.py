"""The main job from an installed copy, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*line, **options):
    ran = subprocess.run(line, capture_output=True, text=True, **options)
    assert ran.returncode == 0, ran.stderr
    return ran


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with the wheel's content, in which nothing can be cached."""
    folder = tmp_path_factory.mktemp("install")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    [wheel] = folder.glob("qconv-*-py3-none-any.whl")
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--target",
        folder / "site",
        wheel,
    )
    # Root ignores permissions, but nobody can make a folder where a file is.
    for module in (folder / "site").rglob("__init__.py"):
        (module.parent / "__pycache__").touch()
    yield folder / "site"
    shutil.rmtree(folder)


def test_the_wheel_holds_the_packages_and_their_types(site):
    assert {path.parent.name for path in site.glob("*/py.typed")} == {"grouprings", "qconv"}
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"bin", "grouprings", "qconv"}


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_the_main_job_runs_from_a_read_only_install(site, tmp_path, home_is_writable):
    (tmp_path / "file").touch()
    cache = tmp_path / ("cache" if home_is_writable else "file/cache")
    place = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site), "XDG_CACHE_HOME": str(cache)}}
    place["env"].pop("NUMBA_CACHE_DIR", None)
    assert run(sys.executable, "-c", "import qconv; print(qconv.__file__)", **place).stdout.startswith(
        str(site)
    )
    job = "simulate medium --frames 9 --p 0.02 --shots 1000 --workers 1 -o rates.csv --plot rates.png"
    ran = run(site / "bin/qconv", *job.split(), **place)
    assert "Compiling" in ran.stderr
    assert "medium" in ran.stdout
    assert (tmp_path / "rates.png").read_bytes().startswith(b"\x89PNG")
