import numpy as np
import pandas as pd
import pyproj
import pytest

import findspot as fs

from helpers import coordinates, points, said


@pytest.fixture
def saved(tmp_path):
    def saved(name="a.csv", **columns):
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return saved


def test_degrees_are_projected_and_keep_their_ground_distance(saved):
    path = saved(Longitude=[-1.8262, -1.8254], Latitude=[51.1789, 51.1793])
    finds = fs.read_points(path, x="Longitude", y="Latitude")
    ground = pyproj.Geod(ellps="WGS84").inv(-1.8262, 51.1789, -1.8254, 51.1793)[2]
    assert np.hypot(*np.diff(coordinates(finds), axis=0)[0]) == pytest.approx(ground, rel=4e-4)
    assert "UTM zone 30N" in said(lambda: fs.read_points(path, x="Longitude", y="Latitude"))
    with pytest.raises(fs.FindspotError, match="Swap them"):
        fs.read_points(path, y="Longitude", x="Latitude")


def test_unlabelled_degrees_are_not_taken_for_metres(saved):
    path = saved(x=[-1.82621, -1.82543], y=[51.17892, 51.17935])
    with pytest.raises(fs.FindspotError, match="crs: EPSG:4326"):
        fs.read_points(path, x="x", y="y")


def test_inputs_in_different_systems_are_aligned():
    finds = points(
        np.random.default_rng(1).uniform((412001, 142001), (412049, 142049), (30, 2)), 27700
    )
    trench = fs.boundary([412e3, 142e3, 412_050, 142_050], crs=27700)
    same, other = (
        fs.nearest_neighbour(finds, boundary=one, simulations=0).tables["summary"]["ratio"].item()
        for one in (trench, trench.to_crs(4326))
    )
    assert other == pytest.approx(same, rel=1e-6)


def test_units_and_depths(saved):
    path = saved(x=[123, 200], y=[50, 75], d=[12, 30])
    finds = fs.read_points(path, x="x", y="y", depth="d", datum=100, units="cm")
    assert coordinates(finds, 3).tolist() == [[1.23, 0.5, 0.88], [2, 0.75, 0.7]]
    finds = fs.read_points(path, x="x", y="y", z="d", units="feet", z_units="in")
    assert coordinates(finds, 3)[0] == pytest.approx([37.4904, 15.24, 0.3048])


def test_national_grid_references(saved):
    path = saved(ngr=["SU 1224 4219", "su12244219", "NN 166 712", "HY 29450 13350"], n=range(4))
    finds = fs.read_points(path, grid_reference="ngr")
    expected = [[412240, 142190], [412240, 142190], [216600, 771200], [329450, 1013350]]
    assert coordinates(finds).tolist() == expected and finds.crs.to_epsg() == 27700
    assert finds["precision_m"].tolist() == [10, 10, 100, 1]
    with pytest.raises(fs.FindspotError, match=r"'SU 122 42' is not a grid reference \(row 2\)"):
        fs.read_points(saved(ngr=["SU 122 42"], n=[1]), grid_reference="ngr")


def test_probable_mistakes_are_named_by_row(saved):
    places = np.random.default_rng(1).uniform((1000, 5000), (1020, 5020), (30, 2))
    clean = saved("clean.csv", x=places[:, 0], y=places[:, 1])
    places[[3, 5, 8]] = places[3, ::-1], (0, 0), (10_100, 5010)
    path = saved(x=places[:, 0], y=places[:, 1])
    notes = said(lambda: fs.read_points(path, x="x", y="y"))
    for expected in ("swapped (row 5)", "missing one (row 7)", "from all the rest (row 10)"):
        assert expected in notes
    assert len(fs.read_points(path, x="x", y="y")) == 30
    assert said(lambda: fs.read_points(clean, x="x", y="y")) == "Read 30 rows."


def test_joining_a_table_by_key(saved):
    finds = points([(0, 0), (1, 1), (2, 2)], code=[7, 8, 9], kind=list("abc")).set_axis([2, 3, 4])
    path = saved(ID=["008", "007", "011"], kind=["x", "y", "z"])
    joined = fs.join_table(finds, path, key="code", table_key="id")
    assert joined["kind_2"].fillna("").tolist() == ["y", "x", ""]
    notes = said(lambda: fs.join_table(finds, path, key="code", table_key="id"))
    assert "no match in a.csv (row 4)" in notes and "match nothing (row 4)" in notes
    with pytest.raises(fs.FindspotError, match=r"'7' is repeated \(rows 2, 3\)"):
        fs.join_table(finds, saved(code=[7, 7], n=[1, 2]), key="code")


def test_combining_sources():
    first, second = points([(0, 0)], Type=["a"]), points([(1, 1), (2, 2)], type=["b", "c"])
    both = fs.combine({"tape": first, "station": second})
    assert both["Type"].tolist() == list("abc")
    assert both["source"].tolist() == ["tape", "station", "station"]


def test_kazanlak_mounds_join_their_attributes(shared):
    folder = shared / "data" / "kazanlak-units"
    join = {"file": str(folder / "KAZ_mdata.csv"), "key": "TRAP_Code", "table_key": "MoundID"}
    mounds = fs.read_points(folder / "KAZ_mounds.shp", join=join)
    heights = pd.read_csv(folder / "KAZ_mdata.csv").set_index("MoundID")["Height"]
    assert len(mounds) == 773
    np.testing.assert_array_equal(mounds["Height"], heights.reindex(mounds["TRAP_Code"]))
