"""A run on a real Slurm. `.ci/start-slurm` starts one on a machine made for testing."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers import ROOT, Dig, published, table, unavailable

QUICKLY = "--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1
SHARED_OUT = """\
  spacing: {method: kth_neighbour, data: finds, boundary: trench, k: 3, simulations: 499, jobs: 2}
"""
CAPTURED = "  stakes: {file: plan.log, capture: {device: bitpad, port: unplugged}}\nboundaries:"


@pytest.fixture
def submitted(program):
    """The jobs that the controller remembers."""
    squeue = [program("squeue"), "--noheader", "--states=all", "--format=%i %T %Z"]
    if not os.environ.get("FINDSPOT_TEST_SLURM"):
        # A real cluster is shared, and is not to be used unasked.
        unavailable("Set FINDSPOT_TEST_SLURM=1 to submit test jobs to this machine's Slurm.")
    return lambda: set(subprocess.check_output(squeue, text=True).splitlines())


@pytest.mark.slow
def test_a_cluster_gives_the_results_of_a_local_run(tmp_path, submitted):
    digs = []
    for place in ("local", "cluster"):
        (tmp_path / place).mkdir()
        digs.append(Dig(tmp_path / place))
        digs[-1].write("study.yaml", Dig.STUDY + SHARED_OUT)
        digs[-1].edit("boundaries:", CAPTURED)
        shutil.copy(ROOT / "data" / "plan.log", digs[-1].folder)
    local, cluster = digs
    local.run()
    cluster.run("--slurm", "--", *QUICKLY)
    jobs = {job for job in submitted() if str(tmp_path) in job}
    assert {job.split()[1] for job in jobs} == {"COMPLETED"}
    assert 3 <= len(jobs) < len(cluster.outputs())  # short jobs are grouped
    log = (cluster.results / ".findspot" / "snakemake.log").read_text()
    assert set(re.findall(r"^localrule (\w+):", log, re.MULTILINE)) == {"capture", "publish", "all"}
    assert "Group job" in log
    assert published(cluster.results) == published(local.results)


def path_with(folder, sbatch="", without=()):
    """A search path that lacks some programs, and whose `sbatch` first runs a command."""
    folder.mkdir()
    real = shutil.which("sbatch")
    for program in [*Path("/usr/bin").iterdir(), *Path(real).parent.iterdir()]:
        if program.name not in ("sbatch", *without) and not os.path.lexists(folder / program.name):
            (folder / program.name).symlink_to(program)
    (folder / "sbatch").write_text(f'#!/bin/sh\n{sbatch}\nexec {real} "$@"\n')
    (folder / "sbatch").chmod(0o755)
    return os.environ | {"PATH": str(folder)}


@pytest.mark.slow
def test_an_input_saved_while_its_job_is_queued_is_reported(finished, submitted, expected):
    finished.edit("y: north}", "y: north, label: type}")
    save = f"echo a,1,1,5,5 >> {shlex.quote(str(finished.folder / 'finds.csv'))}"
    environment = path_with(finished.folder / "bin", save, without=["sacct", "sacctmgr", "sshare"])
    output = finished.run(
        "--slurm", "--", *QUICKLY, "--retries", 0, env=environment, succeeds=False
    )
    assert "finds.csv was changed after the run began" in output and "KeyError" not in output
    assert published(finished.results).items() >= expected.items()


@pytest.mark.slow
def test_queued_jobs_follow_the_plan_that_the_run_began_with(finished, submitted):
    finished.edit("k: 1", "k: 2")
    study, finds = (shlex.quote(str(finished.folder / one)) for one in ("study.yaml", "finds.csv"))
    save = f"sed -i 's/k: 2/k: 3/' {study}; echo a,1,1,5,5 >> {finds}"
    environment = path_with(finished.folder / "bin", save)
    output = finished.run("--slurm", "--", *QUICKLY, env=environment, succeeds=False)
    assert "study.yaml, finds.csv changed after the run began" in output
    assert table(finished.package, "nearest_neighbours")["k"].max() == 2
    assert len(table(finished.package, "finds")) == 80
    assert (finished.results / "INCOMPLETE.txt").exists()


def test_a_machine_with_no_slurm_is_told_so(dig, tmp_path):
    output = dig.run("--slurm", env=os.environ | {"PATH": str(tmp_path)}, succeeds=False)
    assert "`sbatch`, which is not on the path" in output
