import os
import signal
import sys
import time

import pytest

from helpers import findspot, layers, published

pytestmark = pytest.mark.skipif(
    sys.platform == "win32", reason="These use POSIX signals and limits."
)
MARKER = "INCOMPLETE.txt"


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, "The run ended first."
        time.sleep(0.005)


def without_marker(folder):
    return {name: content for name, content in published(folder).items() if name != MARKER}


@pytest.mark.slow
def test_a_users_mistake_is_named_and_leaves_earlier_results_whole(finished, expected):
    dig = finished
    for old, new, message in (
        ("simulations", "simulation", "line 8: analyses.nearest.simulation: Unknown key"),
        ("pits.csv", "pit.csv", "There is no file 'pit.csv'. Did you mean 'pits.csv'?"),
        ("x: east", "x: easting", "finds.csv: There is no column 'easting'. Did you mean 'east'?"),
        ("value: value", "value: values", "There is no column 'values'"),
        ("[0, 0, 15, 8]", "[50, 50, 65, 58]", "The boundary contains none of the 80 points"),
    ):
        dig.edit(old, new)
        output = dig.run(succeeds=False)
        errors = [line for line in output.splitlines() if not line.startswith("  flakes: ")]
        assert message in output and len(errors) <= 6
        assert without_marker(dig.results) == expected
        dig.write("study.yaml", dig.STUDY)
    dig.run()
    assert published(dig.results) == expected


def test_check_reports_every_problem_at_once(dig):
    assert "No problems" in findspot("check", "study.yaml", cwd=dig.folder)
    dig.edit("nearest: 8", "nerest: 8")
    dig.edit("value: value", "value: values")
    dig.edit("[0, 0, 15, 8]", "[50, 50, 65, 58]")
    output = findspot("check", "study.yaml", cwd=dig.folder, succeeds=False)
    assert all(cause in output for cause in ("'nerest'", "no column 'values'", "contains none"))
    assert not dig.results.exists()


@pytest.mark.slow
def test_one_failing_analysis_lets_the_others_finish(finished, expected):
    dig = finished
    dig.edit("model: spherical", "model: spherical, max_distance: 0.01")
    dig.edit("k: 1", "k: 2")
    output = dig.run(succeeds=False)
    assert (
        "analyses.flakes: No two samples are between" in output
        and "lack: flakes, surface" in output
    )
    assert "No two samples" in (dig.folder / output.split("Log: ")[1].splitlines()[0]).read_text()
    assert "nearest_summary" in layers(dig.package)
    current = [name for name in published(dig.results) if not name.startswith("previous/")]
    assert not any(
        "flakes" in name or "surface" in name for name in [*current, *layers(dig.package)]
    )
    assert "No two samples" in (dig.results / "report.html").read_text() and MARKER in current
    assert published(dig.results / "previous") == expected

    dig.write("study.yaml", dig.STUDY)
    dig.run()
    assert published(dig.results) == expected


@pytest.mark.slow
def test_a_run_killed_at_any_stage_is_simply_run_again(dig, expected):
    for stage in ("ingest", "variogram", "draw", "assemble", "publish"):
        with dig.start() as process:
            wait_for(
                lambda stage=stage: any(dig.results.glob(f".findspot/logs/{stage}/*")), process
            )
            process.kill()
        assert (dig.results / MARKER).exists() or published(dig.results) == expected
    dig.run()
    assert published(dig.results) == expected


def test_a_second_run_is_refused_and_an_interrupt_is_clean(dig):
    with dig.start() as first:
        wait_for((dig.results / MARKER).exists, first)
        first.send_signal(signal.SIGSTOP)
        try:
            assert "Another run is already using" in dig.run(succeeds=False)
        finally:
            first.send_signal(signal.SIGINT)
            first.send_signal(signal.SIGCONT)
    assert first.returncode == 130


@pytest.mark.slow
def test_a_full_disk_leaves_earlier_results_whole(finished, expected):
    import resource

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    dig = finished
    dig.edit("k: 1", "k: 2")
    output = dig.run(succeeds=False, preexec_fn=fill_disk)
    assert "free space" in output and "are unchanged" in output
    assert without_marker(dig.results) == expected


@pytest.mark.slow
def test_an_unwritable_folder_leaves_earlier_results_whole(finished, expected, unprivileged):
    dig = finished
    dig.edit("k: 1", "k: 2")
    for folder in (dig.results / "tables", dig.results):
        folder.chmod(0o555)
        output = dig.run(succeeds=False, command=[*unprivileged, sys.executable, "-m", "findspot"])
        folder.chmod(0o755)
        assert "Permission denied" in output
        assert without_marker(dig.results) == expected


@pytest.mark.slow
def test_a_terminal_shows_bars_and_not_snakemakes_log(dig):
    dig.edit("simulations: 19", "simulations: 30000")
    output = dig.run(env=os.environ | {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": "99"})
    assert "simulating nearest" in output and "Results are in" in output
    assert "jobid" not in output
    assert "jobid" in (dig.results / ".findspot" / "snakemake.log").read_text()
