import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.special import ndtr

import findspot as fs
from findspot.regions.boundaries import as_region
from findspot.regions.weights import gaussian_shares, inside_shares
from findspot.regions.winding import WindingGrid

from helpers import REGION, coordinates, points, polygons, said, scatter, squares


def test_area_and_perimeter_count_parts_and_holes():
    row = fs.boundary(REGION).iloc[0]
    assert (row["area"], row["parts"], row["holes"]) == (64 - 4 + 13, 2, 1)
    assert row["perimeter"] == pytest.approx(36 + 8 + 17**0.5 + 40**0.5 + 53**0.5)


def test_a_ring_in_a_hole_is_an_island():
    rings = [shapely.box(n, n, 10 - n, 10 - n).exterior.coords[:] for n in (0, 2, 4)]
    row = fs.boundary(rings).iloc[0]
    assert (row["area"], row["parts"], row["holes"]) == (100 - 36 + 4, 2, 1)


def test_a_bow_tie_is_repaired_and_reported():
    bow_tie = [(0, 0), (2, 2), (2, 0), (0, 2)]
    assert fs.boundary(bow_tie)["area"].iloc[0] == pytest.approx(2)
    assert "Repaired 1 invalid polygon" in said(lambda: fs.boundary(bow_tie))


def test_cells_of_an_inexact_size_dissolve_without_cracks():
    corners = points([(x / 10 + 500_000, y / 10 + 5e6) for x in range(7) for y in range(9)])
    row = fs.boundary(fs.square_cells(corners, 0.1)).iloc[0]
    assert row["perimeter"] == pytest.approx(3.2) and row["parts"] == 1


def test_hulls_buffers_and_cuts():
    corner = squares([[1, 1], [1, 1]]).iloc[:3]
    assert fs.boundary(corner, hull="convex")["area"].iloc[0] == 3.5
    assert fs.boundary((0, 0, 4, 4), buffer=-1)["area"].iloc[0] == 4
    assert fs.boundary((0, 0, 4, 4), minus=[(1, 1, 2, 2)])["holes"].iloc[0] == 1
    finds = scatter(200)
    concave, convex = (
        fs.boundary(finds, hull=kind)["area"].iloc[0] for kind in ("concave", "convex")
    )
    assert concave < convex


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ((4, 0, 0, 4), "inside out"),
        ([(0, 0), (1, 1)], "fewer than 3"),
        (points([(0, 0), (1, 0), (0, 1)]), "hull: convex"),
        (polygons([shapely.LineString([(0, 0), (1, 0), (1, 1)])]), "open between"),
    ],
)
def test_bad_boundaries_are_explained(source, message):
    with pytest.raises(fs.FindspotError, match=message):
        fs.boundary(source)


def test_a_point_on_an_edge_or_a_corner_is_inside():
    region = as_region(fs.boundary(REGION))
    assert region.contains(np.array([(0, 0), (3, 2), (12, 0.25), (6, 4)])).all()
    assert not region.contains(np.array([(3, 3), (10.5, 1), (-1e-6, 1)])).any()


def test_disc_shares_match_spatstat(pirro, reference):
    expected, region = reference("pirro_c_disc_shares"), as_region(pirro[1])
    places = expected[["x", "y"]].to_numpy()
    for radius in ("0.1", "0.5", "2"):
        shares = inside_shares(region, places, np.full(len(places), float(radius)))
        assert_allclose(shares, expected[f"share_r{radius}"], atol=1e-6, rtol=0)


def test_disc_shares_on_edges_and_corners():
    places = np.array([(0, 0), (5, 0), (6, 4), (2, 2), (1, 6), (0, 0)], float)
    shares = inside_shares(as_region(fs.boundary(REGION)), places, np.array([1, 1, 1, 1, 0.5, 0]))
    assert_allclose(shares, [0.25, 0.5, 0.75, 0.75, 1, 1])


def test_ball_shares_match_a_sum_of_thin_discs():
    levels = [fs.boundary(REGION, z_range=[0, 1]), fs.boundary((0, 0, 5, 8), z_range=[1, 2])]
    region = as_region(fs.stack(levels))
    places = coordinates(scatter(60, heights=True, decimals=2), 3)
    places = places[region.contains(places)][:12]
    radii = np.linspace(0.4, 4, len(places))
    nodes, weights = np.polynomial.legendre.leggauss(80)
    for (x, y, z), radius, share in zip(
        places, radii, inside_shares(region, places, radii), strict=True
    ):
        volume = 0
        for level in region.levels:
            low, high = max(level.bottom, z - radius), min(level.top, z + radius)
            if low < high:
                sections = np.sqrt(
                    radius**2 - ((low + high) / 2 + nodes * (high - low) / 2 - z) ** 2
                )
                discs = shapely.buffer(shapely.Point(x, y), sections, quad_segs=200)
                volume += (
                    shapely.area(shapely.intersection(discs, level.outline))
                    @ weights
                    * (high - low)
                    / 2
                )
        assert share == pytest.approx(volume / (4 / 3 * np.pi * radius**3), abs=3e-5)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_winding_grid_converges_on_the_exact_shares(dimensions):
    region = as_region(fs.boundary(REGION, z_range=[0, 2]))
    places, radii = (
        coordinates(scatter(25, 1, 3, heights=True), dimensions),
        np.linspace(0.5, 3, 25),
    )
    exact = inside_shares(region, places, radii)
    errors = [
        np.abs(WindingGrid(region, cells).inside_shares(places, radii) - exact).mean()
        for cells in (31, 250, 1001)
    ]
    assert errors[0] > 3 * errors[1] > 6 * errors[2] and errors[2] < 1e-3


def test_gaussian_shares_match_the_product_form_in_a_holed_rectangle():
    region = as_region(fs.boundary((0, 0, 6, 4), minus=[(2, 1, 3, 2)]))
    places = np.array([(0, 0), (3, 0), (1.9, 1.5), (2, 1), (5, 3.5)])

    def mass(low, high):
        return (ndtr((high - places) / 0.8) - ndtr((low - places) / 0.8)).prod(axis=1)

    expected = mass((0, 0), (6, 4)) - mass((2, 1), (3, 2))
    assert_allclose(gaussian_shares(region.plan, places, 0.8), expected, atol=1e-10)


def test_random_points_fill_each_part_by_its_area():
    region = as_region(fs.boundary(REGION))
    places = region.random_points(100_000, np.random.default_rng(0))
    assert region.contains(places).all()
    assert np.mean(places[:, 0] > 10.5) == pytest.approx(13 / 73, abs=0.004)
    assert_allclose(places.mean(axis=0), REGION.centroid.coords[0], atol=0.04)
