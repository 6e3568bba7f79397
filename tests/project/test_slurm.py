"""A run on a real Slurm. `.ci/start-slurm` starts one on a machine made for testing."""

import os
import re
import shutil
import subprocess

import pytest

from helpers import ROOT, Dig, published, unavailable

NO_ACCOUNTING = "--slurm-status-command", "squeue", "--slurm-no-account"
SHARED_OUT = """\
  spacing: {method: kth_neighbour, data: finds, boundary: trench, k: 3, simulations: 499, jobs: 2}
"""
CAPTURED = "  stakes: {file: plan.log, capture: {device: bitpad, port: unplugged}}\nboundaries:"


@pytest.fixture
def submitted(program):
    """The jobs that the controller remembers."""
    squeue = [program("squeue"), "--noheader", "--states=all", "--format=%i %T"]
    if not os.environ.get("FINDSPOT_TEST_SLURM"):
        # A real cluster is shared, and is not to be used unasked.
        unavailable("Set FINDSPOT_TEST_SLURM=1 to submit test jobs to this machine's Slurm.")
    return lambda: set(subprocess.check_output(squeue, text=True).splitlines())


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
    before = submitted()
    quickly = "--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1
    cluster.run("--slurm", "--", *NO_ACCOUNTING, *quickly)
    jobs = submitted() - before
    assert {job.split()[1] for job in jobs} == {"COMPLETED"}
    assert 3 <= len(jobs) < len(cluster.outputs())  # short jobs are grouped
    log = (cluster.results / ".findspot" / "snakemake.log").read_text()
    assert set(re.findall(r"^localrule (\w+):", log, re.MULTILINE)) == {"capture", "publish", "all"}
    assert "Group job" in log
    assert published(cluster.results) == published(local.results)
