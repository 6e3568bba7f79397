"""The wrong column gets a quick refusal in little memory, from `check` as from `run`."""

import sys

import numpy as np
import pandas as pd
import pytest

import findspot as fs

from helpers import findspot, scatter

MOST_BYTES = 3_000_000_000
STUDY = """\
data:
  finds: {file: many.csv, x: x, y: y}
  squares: {grid: {over: trench, cell: 0.5}}
%s
boundaries:
  trench: {rectangle: [0, 0, 15, 8]}
analyses:
%s
"""
SLIPS = {
    "mixing: {method: segregation, data: finds, type: id}": "id has 5,000 different values",
    "pairs: {method: segregation, data: finds, type: box, pairwise: true}": "box has 200 different",
    "near: {method: nearest_neighbour, data: finds, area: 120, type: id}": "for types is 500",
    "spread: {method: centrography, data: finds, type: id}": "for types is 500",
    "each: {method: plan, data: finds, by: bag}": "for 1,000 values, and the limit is 500",
    "joins: {method: join_counts, data: finds, class: box, nearest: 4}": "units is 100",
}


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))


@pytest.fixture
def slip(dig):
    number, (x, y) = np.arange(5000), np.random.default_rng(0).uniform(0, 8, (2, 5000))
    many = {"x": x, "y": y, "id": number, "bag": number % 1000, "box": number % 200}
    dig.write("many.csv", pd.DataFrame(many).to_csv(index=False))

    def slip(command, data="", analyses=""):
        dig.write("study.yaml", STUDY % (data, analyses))
        options = {"preexec_fn": capped} if sys.platform == "linux" else {}
        return findspot(command, "study.yaml", cwd=dig.folder, succeeds=False, **options)

    return slip


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.slow
def test_too_many_types_classes_or_strata(slip, command):
    analyses = "\n".join(f"  {line}" for line in SLIPS)
    lines = slip(command, analyses=analyses).splitlines()
    for line, message in SLIPS.items():
        assert any(f"analyses.{line.partition(':')[0]}" in one and message in one for one in lines)


@pytest.mark.parametrize("command", ["check", "run"])
def test_too_many_columns_of_counts(slip, command):
    output = slip(command, data="  counted: {from: squares, count: {n: {data: finds, by: id}}}")
    assert (
        "id has 5,000 different values, and the limit for counting `by` it here is 1,000" in output
    )


def test_many_strata_are_a_warning_and_the_limit_can_be_raised():
    finds = scatter(1100).assign(bag=np.arange(1100) % 501, box=np.arange(1100) % 101)
    assert "for 101 values" in str(fs.plan(finds, by="box").notes[0])
    assert len(fs.plan(finds, by="bag", max_strata=600).parts) == 501


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_failure_shows_the_warning_that_names_its_cause(dig, command):
    dig.edit("\n", "\na,1,9.5,5e5,2.17e5\n", "pits.csv")
    head = dig.STUDY.partition("analyses")[0]
    dig.write("study.yaml", f"{head}analyses:\n  map: {{method: idw, data: pits, value: value}}")
    output = findspot(command, "study.yaml", cwd=dig.folder, succeeds=command == "check")
    assert "far from all the rest (row 2)" in output and "`cell: " not in output
    assert command == "check" or "too thin or scattered to map" in output


def test_the_library_puts_its_warnings_with_its_error():
    finds = scatter(30).assign(value=[np.nan] * 28 + [1, 2])
    with pytest.raises(fs.FindspotError, match="Warning: 28 of 30 rows set aside"):
        fs.idw(finds, value="value")
