import numpy as np
import pytest
from numpy.testing import assert_allclose

import findspot as fs

from helpers import MOVES, all_distances, coordinates, moved, points, said, scatter


def brute_force(sites, size, exponent, k):
    distances, sizes = all_distances(coordinates(sites)), sites[size].to_numpy()
    attraction = np.outer(sizes, sizes) / np.where(distances == 0, np.inf, distances) ** exponent
    return -np.sort(-attraction)[:, :k].ravel()


@pytest.mark.parametrize("exponent", [0.5, 1, 2, 4])
def test_attractions_match_brute_force(exponent):
    sites = scatter(400)
    found = fs.gravity(sites, size="size", exponent=exponent, k=4).tables["attractors"]
    assert_allclose(found["attraction"], brute_force(sites, "size", exponent, 4))


def test_a_far_city_outpulls_every_near_hamlet():
    sites = points([*((n, 0) for n in range(100)), (5000, 0)], size=[1] * 100 + [1e9])
    found = fs.gravity(sites, size="size").tables["attractors"]
    assert (found["attractor_row"][:100] == 100).all()
    assert found.geometry[0].length == 5000


def test_ties_are_listed_in_input_order():
    sites = points([(0, 0), (2, 0), (0, 1), (-1, 0)], size=[1, 4, 1, 1])
    assert fs.gravity(sites, size="size", k=3).tables["attractors"]["attractor_row"][
        :3
    ].tolist() == [1, 2, 3]


@pytest.mark.parametrize("how", ["shuffled", "in UTM", "rotated"])
def test_attractions_do_not_depend_on_order_or_place(how):
    assert how in MOVES
    sites = scatter(150)
    before, after = (
        fs.gravity(one, size="size", k=2).tables["attractors"].sort_values(["row", "k"])
        for one in (sites, moved(sites, how))
    )
    assert before["attractor_row"].tolist() == after["attractor_row"].tolist()


def test_missing_sizes_and_coincident_sites_are_reported():
    sites = points([(0, 0), (0, 0), (3, 4), (9, 9)], size=[1, 2, 5, np.nan])
    result = fs.gravity(sites, size="size")
    assert "no value for size" in said(result) and "2 sites share a position" in said(result)
    assert result.tables["attractors"]["attractor_row"].tolist() == [2, 2, 1]
    close = fs.gravity(sites, size="size", min_distance=1).tables["attractors"]
    assert close["attraction"].tolist() == [2, 2, 0.4]


def test_the_southern_levant_by_period(shared):
    path = shared / "data" / "south-levant" / "archaeo_sites.csv"
    sites = fs.read_points(path, x="Easting", y="Northing", crs=32636, label="Name")
    result = fs.gravity(sites, size="SizeHa", by="Period", k=2)
    assert len(sites) == 14_273 - 5
    assert result.tables["summary"]["n"].sum() + len(result.tables["set_aside"]) == len(
        sites
    ) - sum(
        len(rows)
        for period, rows in sites[sites["SizeHa"] > 0].groupby("Period")
        if period not in set(result.tables["summary"]["stratum"])
    )
    iron = sites[(sites["Period"] == "Iron Age I") & (sites["SizeHa"] > 0)]
    found = result.tables["attractors"].query("stratum == 'Iron Age I'")
    assert_allclose(found["attraction"], brute_force(iron, "SizeHa", 2, 2))
