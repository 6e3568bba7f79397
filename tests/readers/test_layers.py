import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import findspot as fs
from findspot.readers import limits
from findspot.readers.files import read_data
from findspot.study.sources import DataOptions

from helpers import coordinates, points, said

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

PLACES = [[412_001.5, 142_002.5], [412_003.0, 142_004.0], [412_002.0, 142_009.0]]
FINDS = points(PLACES, 27700, name=["007", "Süd", "c"])
RING = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]


def geojson(path, *shapes):
    features = [{"type": "Feature", "properties": {"n": 1}, "geometry": one} for one in shapes]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.zip", "wow!; it's.shp"])
def test_each_format_gives_the_same_points(tmp_path, name):
    FINDS.to_file(tmp_path / ("a.shp" if name == "a.zip" else "a" + name[name.index(".") :]))
    for part in list(tmp_path.iterdir()):
        if name == "a.zip":
            with zipfile.ZipFile(tmp_path / name, "a") as archive:
                archive.write(part, f"export/{part.name}")
        else:
            part.rename(part.with_stem(name.partition(".")[0]))
    finds = fs.read_points(tmp_path / name)
    assert coordinates(finds).tolist() == PLACES
    assert finds["name"].tolist() == ["007", "Süd", "c"] and finds.crs.to_epsg() == 27700


def test_one_of_several_layers_must_be_named(tmp_path):
    path = tmp_path / "site.gpkg"
    FINDS.to_file(path, layer="finds")
    FINDS[:2].to_file(path, layer="posts")
    with pytest.raises(fs.FindspotError, match=r"site.gpkg: .*`layer:`.*finds, posts"):
        fs.read_points(path)
    assert len(fs.read_points(path, layer="Posts")) == 2


def test_a_drawing_gives_points_and_outlines_by_its_layers(tmp_path):
    hole = shapely.LineString([(1, 1), (2, 1), (2, 2), (1, 2), (1, 1)])
    shapes = [shapely.Point(1, 3), shapely.Point(3, 3), shapely.LineString(RING), hole]
    drawing = gpd.GeoDataFrame({"Layer": ["finds"] * 2 + ["edge"] * 2}, geometry=shapes)
    drawing.to_file(tmp_path / "plan.dxf")
    finds = fs.read_points(tmp_path / "plan.dxf", layer="finds")
    assert coordinates(finds).tolist() == [[1, 3], [3, 3]] and not finds.has_z.any()
    assert fs.read_boundary(tmp_path / "plan.dxf", layer="edge")["area"].item() == 15


def test_multipoints_heights_and_null_geometries(tmp_path):
    several = {"type": "MultiPoint", "coordinates": [[1, 2, 3], [4, 5, 6]]}
    path = geojson(tmp_path / "a.json", several, None, {"type": "Point", "coordinates": [7, 8, 9]})
    finds = fs.read_points(path, crs="local")
    assert coordinates(finds, 3).tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert finds.index.tolist() == [1, 1, 3]
    assert "no position (row 2)" in said(lambda: fs.read_points(path, crs="local"))


def test_measures_are_not_taken_for_heights(tmp_path, program):
    import subprocess

    (tmp_path / "m.csv").write_text("id,WKT\n1,POINT M (1 2 50)\n2,POINT M (3 4 60)\n")
    command = [program("ogr2ogr"), "-nlt", "POINTM", "m.shp", "m.csv"]
    subprocess.run(command, cwd=tmp_path, check=True)
    finds = fs.read_points(tmp_path / "m.shp")
    assert coordinates(finds).tolist() == [[1, 2], [3, 4]] and not finds.has_z.any()


def test_an_outline_drawn_as_lines_must_close(tmp_path):
    halves = [{"type": "LineString", "coordinates": part} for part in (RING[:3], RING[2:])]
    path = tmp_path / "edge.geojson"
    assert fs.read_boundary(geojson(path, *halves), crs="local")["area"].item() == 16
    with pytest.raises(fs.FindspotError, match="The outline is open"):
        fs.read_boundary(geojson(path, halves[0]), crs="local")


def test_a_wrong_or_missing_prj(tmp_path):
    path = tmp_path / "a.shp"
    points([(1, 2), (3, 4), (5, 1)], 32633).to_file(path)
    assert "outside the area that WGS 84 / UTM zone 33N" in said(lambda: fs.read_points(path))
    assert fs.read_points(path, crs="local").crs is None
    FINDS.to_file(path)
    path.with_suffix(".prj").write_text(pyproj.CRS(4326).to_wkt("WKT1_ESRI"))
    with pytest.raises(fs.FindspotError, match="marked as longitude and latitude"):
        fs.read_points(path)
    path.with_suffix(".prj").unlink()
    assert fs.read_points(path, crs=27700).crs.to_epsg() == 27700
    path.with_suffix(".dbf").unlink()
    with pytest.raises(fs.FindspotError, match=r"needs its \.dbf"):
        fs.read_points(path)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.dxf", "a.geojson"])
def test_a_file_that_points_elsewhere_is_not_followed(tmp_path, name):
    FINDS.to_file(tmp_path / "other.gpkg", layer="a")
    source = f"<SrcDataSource>{tmp_path / 'other.gpkg'}</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
    (tmp_path / name).write_text(pointer)
    with pytest.raises(fs.FindspotError, match="Export it again"):
        fs.read_points(tmp_path / name)


def test_limits_on_size(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(100_000))
    monkeypatch.setattr(limits, "MOST_UNZIPPED_BYTES", 10_000)
    with pytest.raises(fs.FindspotError, match="unpacks to over"):
        fs.read_points(tmp_path / "a.zip")
    monkeypatch.setattr(limits, "MOST_BYTES", 10)
    with pytest.raises(fs.FindspotError, match="the limit is 2 GB"):
        fs.read_points(tmp_path / "a.zip")


def test_attributes_are_kept_as_they_were_entered(tmp_path):
    columns = {
        "id": pd.array([None, 2**53 + 1, 2**53 + 3], dtype="Int64"),
        "burnt": pd.array([True, None, False], dtype="boolean"),
        "depth": np.array([0.3, 0.45, np.nan], dtype="float32"),
    }
    points(PLACES, 27700, **columns).to_file(tmp_path / "a.gpkg", layer="a")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        database.execute("ALTER TABLE a ADD photo BLOB DEFAULT x'ffd8'")
    finds = fs.read_points(tmp_path / "a.gpkg")
    assert finds["id"].tolist() == [pd.NA, 2**53 + 1, 2**53 + 3]
    assert finds["burnt"].tolist() == [True, pd.NA, False]
    assert finds["depth"].tolist()[:2] == [0.3, 0.45] and "photo" not in finds
    assert "left out: photo" in said(lambda: fs.read_points(tmp_path / "a.gpkg"))


def test_lists_and_codes_like_times_become_text(tmp_path):
    values = {"finds": ["flint", "bone"], "code": "01:30", "more": {"a": 1}}
    place = {"type": "Point", "coordinates": [20, 44]}
    feature = {"type": "Feature", "properties": values, "geometry": place}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    [row] = fs.read_points(tmp_path / "a.geojson")[list(values)].to_numpy().tolist()
    assert row == ["flint; bone", "01:30", '{"a": 1}']


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "cp1251"])
def test_a_shapefile_with_no_cpg(tmp_path, encoding):
    words = ["керамика", "кость", "нож"] if encoding == "cp1251" else ["Střep", "Kůň", "Nůž"]
    points(PLACES, 27700, typ=words).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    assert fs.read_points(tmp_path / "a.shp")["typ"].tolist() == words


def test_polygons_as_their_centroids(tmp_path):
    graves = [shapely.box(0, 0, 2, 1), shapely.Polygon([(10, 0), (12, 2), (12, 0), (10, 2)])]
    gpd.GeoDataFrame({"level": [5, 6]}, geometry=graves).to_file(tmp_path / "a.gpkg")
    found = fs.read_points(tmp_path / "a.gpkg", centroids=True, z="level")
    assert coordinates(found, 3).tolist() == [[1, 0.5, 5], [11, 1, 6]]
    assert coordinates(fs.centroids(gpd.GeoDataFrame(geometry=graves))).tolist() == [
        [1, 0.5],
        [11, 1],
    ]


def test_lines_are_a_data_set_even_with_a_loop(tmp_path):
    lines = [RING, [(0, 6), (20, 6)], [(30, 0), (30, 5)]]
    gpd.GeoDataFrame(geometry=list(map(shapely.LineString, lines))).to_file(tmp_path / "a.gpkg")
    rivers = fs.read_lines(tmp_path / "a.gpkg")
    assert rivers.length.tolist() == [16, 20, 5]
    assert read_data(tmp_path / "a.gpkg", DataOptions()).length.tolist() == [16, 20, 5]
    assert fs.clip(rivers, [-1, -1, 10, 10]).length.tolist() == [16, 10]


def test_a_feature_that_gdal_would_pass_over_stops_the_run(tmp_path):
    point = {"geometry": {"type": "Point", "coordinates": [10, 50]}, "properties": {}}
    features = [{"type": kind, **point} for kind in ("Feature", "feature", "Feature")]
    path = tmp_path / "sites.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(fs.FindspotError, match=r"some lack it \(row 2\)"):
        fs.read_points(path)
