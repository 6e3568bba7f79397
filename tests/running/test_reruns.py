import os
import shutil

import geopandas as gpd
import pandas as pd
import pytest

import findspot as fs

from helpers import PLAIN, ROOT, findspot, layers, published, snakemake, table


@pytest.mark.slow
def test_each_change_reruns_only_what_it_affects(dig, expected):
    dig.run("--cores", 2)
    # The expected results were made on one core, in another folder.
    assert published(dig.results) == expected
    assert not any(name.startswith(("mixing", "parcels")) for name in layers(dig.package))

    before = dig.outputs()
    dig.edit("data:", "# A remark.\ndata:")
    assert "Nothing to be done" in dig.run("--cores", 1)
    assert "Nothing to be done" in dig.run("--verbose", "--", "--printshellcmds")
    assert dig.outputs() == before

    dig.edit("k: 1", "k: 3")
    assert dig.rerun() == {"neighbours/nearest", "draw/nearest"}
    assert table(dig.package, "nearest_neighbours")["k"].max() == 3

    surfaces = {"variogram/flakes", "kriging/surface", "draw/flakes", "draw/surface"}
    dig.edit("spherical", "exponential")
    assert dig.rerun() == surfaces
    dig.edit("\n", "\na,1,9.5,5.5,5.5\n", "pits.csv")
    assert dig.rerun() == {"ingest/pits", *surfaces}

    dig.edit("data:", "figures: {paper: A3, formats: [svg, png]}\ndata:")
    assert dig.rerun() == {"draw/nearest", "draw/flakes", "draw/surface"}
    assert {"figures/nearest.svg", "figures/nearest.png"} <= set(published(dig.results))

    (dig.results / "notes.txt").write_text("mine")
    dig.edit("  surface:", "  # surface:")
    assert dig.rerun() == set()
    assert not any("surface" in name for name in [*layers(dig.package), *published(dig.results)])
    assert (dig.results / "notes.txt").exists()

    dig.package.unlink()
    assert dig.rerun() == set() and dig.package.exists()


@pytest.mark.slow
def test_plain_snakemake_runs_a_users_study_and_nothing_of_the_demonstration(dig, expected):
    arguments = *PLAIN, "--cores", 2
    snakemake(*arguments, cwd=dig.folder)
    assert published(dig.results) == expected
    snakemake("archive", *arguments, cwd=dig.folder)
    assert "match their checksums" in findspot("verify", dig.results / "study.zip")


@pytest.mark.slow
def test_a_shapefiles_sidecars_are_inputs_and_awkward_columns_survive(dig):
    columns = {"fid": [7, 7, 9], "geom": list("abc"), "Z": [1, 2, 3]}
    finds = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy([4e5] * 3, [1e5, 2e5, 3e5]))
    finds.set_crs(27700).to_file(dig.folder / "a.shp")
    dig.write("b.csv", "x,y,Type,type,fid\n4e5,1e5,=1+1,b,SF12\n,,c,d,SF13\n4e5,2e5,e,f,SF14\n")
    sources = "a: {file: a.shp}, b: {file: b.csv, x: x, y: y}, both: {from: [a, b]}"
    dig.write("study.yaml", f"crs: EPSG:27700\ndata: {{{sources}}}")
    assert "'type' is stored as 'type_2'" in dig.run()
    assert table(dig.package, "a")[list(columns)].to_dict("list") == columns
    assert table(dig.package, "b").loc[0, ["Type", "type_2", "fid"]].tolist() == [
        "=1+1",
        "b",
        "SF12",
    ]
    assert pd.read_csv(dig.results / "tables" / "b.csv").loc[0, "Type"] == "'=1+1"
    assert table(dig.package, "b_set_aside")[["row", "reason"]].values.tolist() == [
        [3, "no position"]
    ]
    counts = table(dig.package, "findspot_rows").set_index("data")[["read", "kept", "set_aside"]]
    assert counts.values.tolist() == [[3, 3, 0], [3, 2, 1], [5, 5, 0]]

    (dig.folder / "a.prj").unlink()
    assert dig.rerun() == {"ingest/a", "ingest/both"}


@pytest.mark.slow
def test_an_upgrade_reruns_what_its_code_affects(dig, tmp_path):
    package = tmp_path / "installed here" / "findspot"
    shutil.copytree(ROOT / "src" / "findspot", package)
    shutil.copytree(ROOT / "workflow", package / "workflow")
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    dig.write("study.yaml", dig.STUDY.partition("  flakes")[0])
    dig.run(env=environment)
    for name, jobs in (
        ("figures/style.py", 1),
        ("methods/points/nearest_neighbour/coefficient.py", 2),
    ):
        with (package / name).open("a") as file:
            file.write("UPGRADED = True\n")
        done = dig.rerun(env=environment)
        assert len(done) == jobs and "draw/nearest" in done


SHARED = """\
data:
  finds: {file: finds.csv, x: east, y: north}
boundaries:
  trench: {rectangle: [0, 0, 15, 8]}
analyses:
  strata: {method: nearest_neighbour, data: finds, boundary: trench, by: type, jobs: 1}
  blocks: {method: kth_neighbour, data: finds, boundary: trench, buffers: -1, k: 3, jobs: 1}
"""


@pytest.mark.slow
def test_sharing_an_analysis_among_jobs_changes_no_byte(dig):
    dig.write("study.yaml", SHARED)
    dig.run()
    whole = published(dig.results)
    dig.write("study.yaml", SHARED.replace("jobs: 1", "jobs: 3"))
    assert "Ran 13 jobs" in dig.run()
    assert published(dig.results) == whole


@pytest.mark.slow
def test_one_command_runs_many_studies_and_a_sweep_equals_the_library(dig):
    head = dig.STUDY.partition("analyses:")[0]
    swept = "{method: segregation, data: finds, type: type, k: 1, sweep: {seed: [5, 6]}}"
    dig.write("study.yaml", f"{head}analyses:\n  mixing: {swept}")
    dig.write("other.yaml", head)
    dig.run("other.yaml")
    assert "finds" in layers(dig.folder / "results" / "other" / "other.gpkg")
    finds = fs.read_points(dig.folder / "finds.csv", x="east", y="north")
    results = [fs.segregation(finds, type="type", k=1, seed=n, name="mixing") for n in (5, 6)]
    summary = table(dig.package, "mixing_summary")
    assert summary["sweep_seed"].tolist() == ["5", "6"]
    assert summary["p"].tolist() == [one.tables["summary"]["p"].item() for one in results]
