import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import findspot as fs
from findspot.core.notes import collecting
from findspot.core.projection import transformed
from findspot.outputs.contents import Contents, Product
from findspot.outputs.provenance import provenance_tables
from findspot.readers.files import read_data
from findspot.readers.placing import Setting
from findspot.study.sources import DataOptions

from helpers import coordinates, points, said

SCATTER = np.random.default_rng(1).uniform(0, 20, (30, 2))
# A quarter turn clockwise, so that the grid's y axis points east.
CONTROL = [
    {"from": [0, 0], "to": [412_000, 142_000]},
    {"from": [0, 10], "to": [412_010, 142_000]},
    {"from": [10, 0], "to": [412_000, 141_990]},
]


@pytest.fixture
def read(tmp_path):
    def read(columns, **options):
        pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
        return fs.read_points(
            tmp_path / "a.csv", **dict(zip("xyz", columns, strict=False)), **options
        )

    return read


@pytest.mark.parametrize(
    ("longitudes", "latitude", "codes"),
    [
        ([179.99, -179.99], -16.8, (32760, 32701)),
        ([204.1, 204.12], 19.5, (32605,)),
        ([359.9, 0.3], 51, (32631,)),
        ([10, 11], 86, (5041,)),
    ],
)
def test_the_zone_suits_the_data(read, longitudes, latitude, codes):
    sites = read({"lon": longitudes, "lat": [latitude] * 2})
    ground = pyproj.Geod(ellps="WGS84").line_length(longitudes, [latitude] * 2)
    assert sites.crs.to_epsg() in codes
    assert np.diff(coordinates(sites)[:, 0]).item() == pytest.approx(ground, rel=0.03)


@pytest.mark.parametrize(
    ("source", "target", "height"),
    [
        ("EPSG:2263+6360", "EPSG:32118+5703", 30.48),
        ("EPSG:2263+6360", "EPSG:32118", 30.48),
        ("EPSG:2263", "EPSG:32118+5703", 30.48),
        ("EPSG:2263+5703", "EPSG:32118", 100),
        ("EPSG:2263+5703", None, 328.083),
    ],
)
def test_heights_end_in_the_unit_of_x_and_y(tmp_path, source, target, height):
    places = shapely.points([[1e6, 2e5, 100], [1e6, 200_005, np.nan]])
    gpd.GeoDataFrame(geometry=places, crs=source).to_file(tmp_path / "a.gpkg")
    finds = read_data(tmp_path / "a.gpkg", DataOptions(), Setting(target))
    np.testing.assert_allclose(coordinates(finds, 3)[:, 2], [height, np.nan], rtol=1e-5)


def shift(frame, code):
    with collecting() as notes:
        transformed(frame, pyproj.CRS(code))
    return [note for note in notes if "Datum shift" in note.message]


def test_a_datum_shift_is_named_and_recorded():
    [note] = shift(points(SCATTER * 1000 + (412e3, 142e3), 27700), 32630)
    assert note.level == "information" and "OSGB36 to WGS 84" in note.message
    study = {"name": "a", "analyses": {}}
    facts = provenance_tables(Contents(study, [Product("data", "sites", None, [note])], [], {}))
    assert ["datum_shift", "data.sites", note.message] in facts["provenance"].to_numpy().tolist()
    for code in (4326, "OGC:CRS84", 3857, pyproj.CRS(4326).to_wkt("WKT1_ESRI")):
        assert not shift(points([(15, 45), (15.0001, 45)], 4326).to_crs(code), 32633)


def test_a_coarse_or_ballpark_shift_is_a_warning():
    [note] = shift(points(SCATTER / 10 + (412e3, 142e3), 27700), 32630)
    assert note.level == "warning" and "accurate to" in note.message
    assert "pyproj sync" in note.message
    [note] = shift(points([(35, 33), (36, 34)], "+proj=longlat +ellps=clrk80"), 32636)
    assert note.level == "warning" and "hundreds of metres" in note.message


def test_a_system_that_proj_cannot_compute_is_read_but_not_left(read):
    finds = read({"x": [300_000, 300_010], "y": [300_000, 300_020]}, crs=22700)
    assert finds.crs.to_epsg() == 22700
    with pytest.raises(fs.FindspotError, match="Levant Zone"):
        transformed(finds, pyproj.CRS(32637))


@pytest.mark.parametrize(
    "call",
    [
        lambda frame: fs.centrography(frame),
        lambda frame: fs.boundary(frame, hull="convex"),
        lambda frame: fs.neighbour_graph(frame, nearest=2),
        lambda frame: fs.clip(frame, list(frame.total_bounds)),
        lambda frame: fs.centroids(frame),
    ],
)
def test_a_frame_gets_the_checks_of_a_file(call):
    good = points(np.add(SCATTER, (412e3, 142e3)), 27700)
    with warnings.catch_warnings(action="error", category=fs.FindspotWarning):
        call(good)
    stray = points([*SCATTER, (5000, 5000)])
    for frame, expected in (
        (good.to_crs(3857), "distorts distances"),
        (points(coordinates(good.to_crs(4326))), "look like longitude and latitude"),
        (stray, "far from all the rest"),
        (points(SCATTER, 32633), "outside the area"),
    ):
        assert said(lambda frame=frame: call(frame)).count(expected) == 1


def test_what_was_read_is_checked_again_only_if_it_is_moved(read):
    columns = {"x": SCATTER[:, 0], "y": SCATTER[:, 1] + 7e6}
    assert "distorts" in said(lambda: read(columns, crs=3857))
    finds = read(columns, crs=3857)
    assert "distorts" not in said(fs.centrography(finds[:10]))
    assert "distorts" not in said(lambda: fs.grid(fs.boundary(finds, hull="convex"), cell=5))
    assert "distorts" in said(fs.centrography(finds.to_crs(3395)))


def test_an_axis_that_runs_south(read):
    columns = {"East": [1, 2], "South": [10, 30]}
    assert "mirrored: add `reverse: y`" in said(lambda: read(columns))
    assert "mirrored" not in said(lambda: read(columns, reverse="y"))
    assert coordinates(read(columns, reverse="y")).tolist() == [[1, -10], [2, -30]]


def test_control_points_place_a_site_grid(read):
    columns = {"x": [2, 4], "y": [3, 0], "z": [1, 2]}
    control = {"points": CONTROL, "crs": 27700}
    finds = read(columns, control=control)
    expected = [[412_003, 141_998, 1], [412_000, 141_996, 2]]
    np.testing.assert_allclose(coordinates(finds, 3), expected, atol=1e-8, rtol=0)
    notes = said(lambda: read(columns, control=control))
    assert finds.crs.to_epsg() == 27700 and "0.000, 0.000, 0.000 (RMS" in notes
    assert "y axis at 90.0000°, and a scale of 1.000000" in notes
    in_cm = [
        point | {"from": np.multiply(point["from"], (100, -100)).tolist()} for point in CONTROL
    ]
    columns = {"x": [200, 400], "y": [-300, 0], "z": [100, 200]}
    finds = read(columns, control=in_cm, units="cm", reverse="y")
    np.testing.assert_allclose(coordinates(finds, 3), expected, atol=1e-8, rtol=0)
    with pytest.raises(fs.FindspotError, match="mirror image"):
        read(columns, control=in_cm, units="cm")


def test_control_points_in_degrees_and_doubtful_fits(read):
    columns = {"x": [0, 4], "y": [10, 0]}
    degrees = coordinates(points([one["to"] for one in CONTROL], 27700).to_crs(4326)).tolist()
    control = [point | {"to": place} for point, place in zip(CONTROL, degrees, strict=True)]
    finds = read(columns, control={"points": control, "crs": 4326})
    np.testing.assert_allclose(coordinates(finds.to_crs(4326))[0], degrees[1], atol=1e-8, rtol=0)
    assert "unchecked" in said(lambda: read(columns, control=CONTROL[:2]))
    slip = [*CONTROL, {"from": [5, 5], "to": [412_006, 141_995]}]
    assert "first point 4" in said(lambda: read(columns, control=slip))
