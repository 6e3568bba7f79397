import geopandas as gpd
import numpy as np
import pytest
import shapely

import findspot as fs

from helpers import said

SQUARE = np.array([(0, 0), (5, 0), (5, 5), (0, 5)])


def test_a_ring_drawn_twice_counts_once():
    rings = [SQUARE, SQUARE[::-1] + 0.001, SQUARE + 10]
    assert fs.boundary(rings)["area"].item() == pytest.approx(50)
    assert "drawn twice, and is used once (row 2)" in said(lambda: fs.boundary(rings))


def test_a_trench_with_no_heights_is_kept():
    trenches = gpd.GeoDataFrame(
        {"z_bottom": [1, np.nan], "z_top": [2, np.nan]},
        geometry=[shapely.Polygon(SQUARE), shapely.Polygon(SQUARE + 10)],
    )
    assert fs.boundary(trenches)["area"].item() == 50
    assert "in plan only" in said(lambda: fs.boundary(trenches))


def test_slivers_are_reported_with_the_snap_that_closes_them():
    fields = gpd.GeoDataFrame(
        geometry=[shapely.box(0, 0, 49.999, 100), shapely.box(50, 0, 100, 100)]
    )
    assert "`snap: 0.004`" in said(lambda: fs.boundary(fields))
    assert fs.boundary(fields, snap=0.004, buffer=-10)["area"].item() == pytest.approx(6400)
    assert not said(lambda: fs.boundary(fields, snap=0))
    with_baulk = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 5, 5), shapely.box(5.2, 0, 10, 5)])
    assert not said(lambda: fs.boundary(with_baulk))
