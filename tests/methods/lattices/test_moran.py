from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from shapely import box

import findspot as fs

from helpers import moved, polygons, squares


@pytest.fixture
def grid():
    values = np.random.default_rng(0).poisson(1, (3, 4)) - 0.0
    return pd.concat([squares(values), polygons([box(7, 7, 8, 8)], value=[2.0])], ignore_index=True)


def test_barmose_matches_spdep(barmose, reference):
    summary = fs.moran(barmose, value="Debitage", transform="log").tables["summary"]
    assert_allclose(
        summary[["I", "expected", "variance"]], reference("barmose_moran"), atol=1e-9, rtol=0
    )


@pytest.mark.parametrize("weights", ["row", "binary"])
def test_statistics_match_their_definitions_with_an_island(grid, weights):
    grid["value"] -= 5
    result = fs.moran(grid, value="value", weights=weights)
    units, n = result.tables["units"], len(grid)
    w = fs.neighbour_graph(grid, weights=weights).sparse.toarray()
    z = (grid["value"] - grid["value"].mean()).to_numpy()
    assert result.tables["summary"]["I"][0] == pytest.approx(n / w.sum() * (z @ w @ z) / (z @ z))
    assert_allclose(units["local_I"][:-1], ((n - 1) * z * (w @ z) / (z @ z))[:-1])
    star = (w > 0) + np.eye(n)
    size = star.sum(axis=1)
    assert_allclose(
        units["gi_star_z"][:-1], (star @ z / z.std() / np.sqrt(size * (n - size) / (n - 1)))[:-1]
    )
    assert units.iloc[-1][["type", "p", "local_I", "gi_star_z"]].isna().all()


def test_local_p_values_match_enumeration_with_ties_as_extreme(grid):
    units = fs.moran(grid, presence="value", contiguity="rook", simulations=100_000).tables["units"]
    present = (grid["value"] > 0).to_numpy(float)
    w = fs.neighbour_graph(grid, contiguity="rook", weights="binary").sparse.toarray()
    for unit in range(12):
        sums = np.array(
            [sum(one) for one in combinations(np.delete(present, unit), int(w[unit].sum()))]
        )
        upper, lower = np.mean(sums >= w[unit] @ present), np.mean(sums <= w[unit] @ present)
        assert units["p"][unit] == pytest.approx(min(2 * upper, 2 * lower, 1), abs=0.02)
        assert units["joins"][unit] == present[unit] * (w[unit] @ present)
        assert units["p_joins"][unit] == pytest.approx(
            upper if present[unit] else np.nan, nan_ok=True
        )


def test_a_hot_spot_is_found_whatever_the_threads_or_row_order(monkeypatch):
    values = np.random.default_rng(0).normal(size=(8, 8))
    values[:3, :3] += 4
    runs = []
    for threads, frame in ((1, squares(values)), (4, moved(squares(values), "in UTM"))):
        monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
        runs.append(
            fs.moran(frame, value="value").tables["units"].sort_values("row", ignore_index=True)
        )
    assert runs[0]["p"].equals(runs[1]["p"])
    assert runs[0].loc[9, ["type", "gi_type"]].tolist() == ["High-High", "Hot"]
