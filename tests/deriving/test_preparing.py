import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import findspot as fs
from findspot.core.notes import collecting

from helpers import findspot, points, squares, table

SHOTS = """UNIT,ID,SUFFIX,CODE,X,Y,Z
A1,1,0,BONE,0,0,0
A1,1,1,,30,0,30
B1,1,0,LITHIC,100,0,10
B1,1,1,lithic,100,0,0
B1,2,0,BONE,150,50,0
"""
CATALOGUE = "find,Square,kind\n1,A1,bone\n2,a1 ,flint\n3,B1,bone\n4,Z9,bone\n5,,bone\n6,A1,bone\n"


def warnings_of(work):
    with collecting() as notes:
        return work(), " ".join(note.message for note in notes if note.level == "warning")


def test_combine_keeps_positions_whatever_their_column_is_called():
    one, other = points([(0, 0)]), points([(1, 2)]).rename_geometry("geom").assign(geometry="round")
    for frames in ({"a": one, "b": other}, {"b": other, "a": one}):
        both = fs.combine(frames).sort_values("source")
        assert both.get_coordinates().to_numpy().tolist() == [[0, 0], [1, 2]]
        assert both["geometry"].iloc[1] == "round"


def test_combine_rounds_nothing():
    one = points([(0, 0)], id=[2**53 + 1], depth=np.float32([0.3]))
    both = fs.combine({"a": one, "b": points([(1, 1)], depth=[0.3])})
    assert (both["id"].iloc[0], both["depth"].tolist()) == (2**53 + 1, [0.3, 0.3])


def read_shots(tmp_path, text=SHOTS, **options):
    (tmp_path / "shots.csv").write_text(text)
    options = {"x": "X", "y": "Y", "z": "Z", "objects": ["UNIT", "ID"]} | options
    return warnings_of(lambda: fs.read_points(tmp_path / "shots.csv", **options))


def test_shots_become_objects_with_axes_in_the_studys_unit(tmp_path):
    frame, said = read_shots(tmp_path, units="cm")
    assert "disagree" not in said
    assert (frame["CODE"].tolist(), frame["shots"].tolist()) == (
        ["BONE", "LITHIC", "BONE"],
        [2, 2, 1],
    )
    expected = [[0.15, 0, 0.15], [1, 0, 0.05], [1.5, 0.5, 0]]
    np.testing.assert_allclose(frame.get_coordinates(include_z=True), expected)
    axes = frame.filter(like="axis_").to_numpy()
    np.testing.assert_allclose(axes[0], [0.3, 0, 0.3, 0, 0, 0, 0.18**0.5, 270, 45])
    np.testing.assert_allclose(axes[1, 6:], [0.1, np.nan, 90])
    assert np.isnan(axes[2]).all()


def test_doubtful_objects_are_reported(tmp_path):
    assert "1 object disagree on CODE" in read_shots(tmp_path, SHOTS.replace("lithic", "OS"))[1]
    assert "some shots of 1 object" in read_shots(tmp_path, where={"Z": {"max": 20}})[1]
    frame, said = read_shots(tmp_path, SHOTS.replace("A1,1", "A1,"))
    assert len(frame) == 4
    assert "an object of its own" in said
    reused = points(np.random.default_rng(1).uniform(0, 9, (40, 2)), id=np.arange(40) % 20)
    assert "lie far apart" in warnings_of(lambda: fs.objects(reused, "id"))[1]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_axis_joins_the_farthest_shots(dimensions):
    generator = np.random.default_rng(0)
    number = generator.permutation(np.repeat(np.arange(30), 7))
    places = generator.normal(0, 0.1, (210, dimensions)) + number[:, None]
    frame = fs.objects(points(places, id=number), "id").sort_values("id")
    longest = [pdist(places[number == one]).max() for one in range(30)]
    np.testing.assert_allclose(frame["axis_length"], longest)
    assert frame["axis_plunge"].isna().all() == (dimensions == 2)


def test_axes_match_those_published_for_la_ferrassie(shared):
    ends = pd.read_csv(shared / "data/la-ferrassie/lf_orientations.csv")[:5].filter(regex="^[XYZ]")
    frame = fs.objects(points(ends.to_numpy().reshape(10, 3), id=np.arange(10) // 2), "id")
    assert frame["axis_plunge"].round(2).tolist() == [20.24, 8.42, 19.14, 2.26, 7.39]
    assert frame["axis_bearing"].round(2).tolist() == [309.56, 2.12, 183.73, 341.57, 178.94]


def test_a_catalogue_is_tallied_by_the_squares_names(tmp_path):
    (tmp_path / "finds.csv").write_text(CATALOGUE)
    dug, keys = (
        squares([[0, 0, 0]], name=["A1", "B1", "C1"]),
        {"key": "name", "table_key": "Square"},
    )
    for source in (tmp_path / "finds.csv", pd.read_csv(tmp_path / "finds.csv")):
        with pytest.warns(fs.FindspotWarning, match=r"2 of 6 rows.*Z9, \(empty\)"):
            frame = fs.count_rows(dug, source, "n", by="kind", **keys)
        counts = frame[["n", "n_bone", "n_flint"]].to_numpy().T.tolist()
        assert counts == [[3, 1, 0], [2, 1, 0], [1, 0, 0]]
    assert fs.count_rows(dug, source, where={"kind": "flint"}, **keys)["count"].sum() == 1
    with pytest.raises(fs.FindspotError, match="Several squares have name 'A1'"):
        fs.count_rows(dug.assign(name=["A1", "a1", "B1"]), source, **keys)
    with pytest.raises(fs.FindspotError, match="No Square matches"):
        fs.count_rows(dug.assign(name=list("xyz")), source, **keys)


def test_numbered_squares_match_exactly():
    dug = squares([[0, 0, 0, 0]], id=pd.array([7, 2**53, 2**53 + 1, None], "Int64"))
    with pytest.warns(fs.FindspotWarning, match="Squares with no id"):
        frame = fs.count_rows(dug, pd.DataFrame({"id": ["007", "7.0", str(2**53 + 1)]}), key="id")
    np.testing.assert_equal(frame["count"].to_numpy(), [2, 0, 1, np.nan])


@pytest.mark.slow
def test_a_study_accounts_for_shots_and_follows_its_catalogue(tmp_path):
    (tmp_path / "shots.csv").write_text(SHOTS)
    (tmp_path / "finds.csv").write_text(CATALOGUE)
    (tmp_path / "dug.csv").write_text("Square,x,y\nA1,0,0\nB1,1,0\n")
    (tmp_path / "s.yaml").write_text(
        "data:\n  shots: {file: shots.csv, x: X, y: Y, z: Z}\n"
        "  things: {from: shots, objects: [UNIT, ID]}\n"
        "  dug: {file: dug.csv, x: x, y: y, cell: 1,\n"
        "    count: {n: {file: finds.csv, key: Square, where: {kind: {not: flint}}}}}\n"
    )
    findspot("run", "s.yaml", cwd=tmp_path)
    package = tmp_path / "results/s/s.gpkg"
    assert table(package, "dug")["n"].tolist() == [2, 1]
    rows = table(package, "findspot_rows")[["read", "kept", "filtered", "set_aside"]]
    assert rows.to_numpy().tolist() == [[5, 5, 0, 0], [5, 3, 2, 0], [2, 2, 0, 0]]
    (tmp_path / "finds.csv").write_text(CATALOGUE + "7,B1,bone\n")
    findspot("run", "s.yaml", cwd=tmp_path)
    assert table(package, "dug")["n"].tolist() == [2, 2]


def test_a_key_may_be_several_columns(tmp_path):
    (tmp_path / "context.csv").write_text("Unit,No,level\nB1,002,3\nb1,1,2\nA1,1,1\n")
    join = {
        "file": str(tmp_path / "context.csv"),
        "key": ["UNIT", "ID"],
        "table_key": ["Unit", "No"],
    }
    assert read_shots(tmp_path, join=join)[0]["level"].tolist() == [1, 2, 3]
    dug = squares([[0, 0]], east=[1, 11], north=[11, 1])
    finds = pd.DataFrame({"east": [11, 11, 1], "north": [1, 1, 11]})
    assert fs.count_rows(dug, finds, key=["east", "north"])["count"].tolist() == [1, 2]
    with pytest.raises(fs.FindspotError, match="same number of columns"):
        read_shots(tmp_path, join=join | {"key": "ID"})
