"""The package as a user gets it: outside the checkout, and read-only."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from helpers import INSTALL, OFFLINE, PIP, ROOT, findspot, layers, published

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="These use POSIX permissions."),
]
SOURCES = "src", "workflow", "config", "data", "pyproject.toml", "README.md", "LICENSE"


@pytest.fixture
def clone(tmp_path, program):
    """A repository of the files as they are now, committed or not."""
    clone = tmp_path / "clone"
    clone.mkdir()
    for name in (*SOURCES, ".gitignore"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, clone / name)
    git = program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        subprocess.run([*git, *arguments], cwd=clone, check=True, capture_output=True)
    return clone


@pytest.fixture
def install(tmp_path, unprivileged):
    """Install something, and give the options that run it."""
    site = tmp_path / "St Mary's packages"

    def install(source):
        subprocess.run([*INSTALL, "--target", site, source], check=True)
        subprocess.run(["chmod", "-R", "a-w", site], check=True)
        environment = os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path)}
        where = "import findspot; print(findspot.__file__)"
        assert "St Mary's" in findspot("-c", where, command=[sys.executable], env=environment)
        return {"command": [*unprivileged, site / "bin" / "findspot"], "env": environment}

    yield install
    subprocess.run(["chmod", "-R", "u+w", site], check=False)


def test_the_wheel_runs_the_demonstration(clone, install, tmp_path, demonstration):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, clone], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    shutil.rmtree(clone)
    with zipfile.ZipFile(wheel) as archive:
        carried = {name.removeprefix("findspot/") for name in archive.namelist()}
    assert carried >= {"workflow/profiles/slurm/config.yaml", "study/schema.json", "py.typed"}
    options, folder = install(wheel), tmp_path / "empty"
    folder.mkdir()
    findspot("init", cwd=folder, **options)
    findspot("run", "study.yaml", cwd=folder, **options)
    results = folder / "results" / "demonstration"
    assert layers(results / "demonstration.gpkg") == layers(demonstration / "demonstration.gpkg")
    for part in ("tables", "figures"):
        ours, theirs = published(results / part), published(demonstration / part)
        differing = {name for name in theirs if ours[name] != theirs[name]}
        assert differing <= {"findspot_provenance.csv"}


def test_a_git_address_installs_too(clone, install, dig, expected):
    options = install(f"git+{clone.as_uri()}")
    findspot("init", "finds.csv", "--out", "drafted.yaml", cwd=dig.folder, **options)
    dig.run(**options)
    assert published(dig.results) == expected
