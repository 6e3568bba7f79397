from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from shapely import box

import findspot as fs

from helpers import MOVES, moved, polygons, said, squares


@pytest.mark.parametrize("weights", ["row", "binary"])
def test_barmose_matches_spdep(barmose, reference, weights):
    expected = reference("barmose_join_counts").query("weights == @weights")
    summary = fs.join_counts(barmose, presence="cores", order=2, weights=weights).tables["summary"]
    summary["join"] = (summary["class_a"] + ":" + summary["class_b"]).replace(
        "(any):(other)", "Jtot"
    )
    found = summary.set_index(["order", "join"]).loc[
        list(zip(expected["order"], expected["join"], strict=True))
    ]
    columns = ["observed", "expected", "variance", "z"]
    assert_allclose(found[columns], expected[columns], atol=1e-9, rtol=0)


def test_a_split_grid_by_hand():
    split = squares([[1, 1, 0, 0]] * 4)
    summary = fs.join_counts(
        split, presence="value", contiguity="rook", weights="binary", tail="lower"
    ).tables["summary"]
    assert summary["observed"].tolist() == [10, 10, 4, 4]
    assert summary["expected"][2] == pytest.approx(12.8)
    assert summary["p"][2] < 0.001 and summary["p_permutation"][2] <= 0.003
    assert set(summary["tail"] + summary["sampling"]) == {"lowernonfree"}


def joins_of(weights, labels):
    marks = (np.array(labels)[:, None] == np.array(list("abc"))).astype(float)
    both = marks.T @ (weights + weights.T) @ marks / 2
    mixed = both[np.triu_indices(3, 1)]
    return [*both.diagonal() / 2, *mixed, mixed.sum()]


@pytest.fixture(params=["row", "binary"])
def tiny(request):
    """An irregular map with an island."""
    shapes = [
        box(0, 0, 2, 1),
        box(0, 1, 1, 2),
        box(1, 1, 2, 2),
        box(2, 0, 3, 2),
        box(3, 0, 4, 1),
        box(4, 0, 5, 1),
        box(9, 9, 10, 10),
    ]
    frame = polygons(shapes, kind=list("aabcbac"))
    graph = fs.neighbour_graph(frame, weights=request.param).sparse.toarray()
    return frame, graph, {"class_": "kind", "weights": request.param}


def test_nonfree_moments_equal_full_enumeration(tiny):
    frame, graph, options = tiny
    every = np.array([joins_of(graph, labels) for labels in set(permutations(frame["kind"]))])
    summary = fs.join_counts(frame, simulations=9999, **options).tables["summary"]
    assert_allclose(summary["observed"], joins_of(graph, frame["kind"]))
    assert_allclose(summary[["expected", "variance"]].T, [every.mean(axis=0), every.var(axis=0)])
    exact = (every >= summary["observed"].to_numpy() - 1e-9).mean(axis=0)
    assert_allclose(summary["p_permutation"], exact, atol=0.015)


def test_free_moments_equal_full_enumeration(tiny):
    frame, graph, options = tiny
    chances = {"a": 0.5, "b": 0.3, "c": 0.2}
    colourings = list(product("abc", repeat=7))
    every = np.array([joins_of(graph, labels) for labels in colourings])
    weights = np.array([np.prod([chances[one] for one in labels]) for labels in colourings])
    summary = fs.join_counts(frame, sampling="free", probabilities=chances, **options).tables[
        "summary"
    ]
    assert_allclose(summary["expected"], weights @ every)
    assert_allclose(summary["variance"], weights @ every**2 - (weights @ every) ** 2)


def test_islands_count_in_n_and_are_listed(tiny):
    result = fs.join_counts(tiny[0], sampling="permutation", **tiny[2])
    assert result.tables["graph"].iloc[0].tolist() == [7, 7, 0, 1, 2]
    assert (result.tables["summary"]["n"] == 7).all() and "(row 6)" in said(result)
    assert result.tables["summary"]["p"].equals(result.tables["summary"]["p_permutation"])


@pytest.mark.parametrize("how", MOVES)
def test_results_do_not_depend_on_order_or_place(how):
    grid = squares(np.random.default_rng(0).integers(0, 3, (7, 6)))
    before, after = (
        fs.join_counts(one, class_="value", order=2, simulations=99).tables["summary"]
        for one in (grid, moved(grid, how))
    )
    columns = ["observed", "z"] + ["p_permutation"] * (how != "rotated")
    pd.testing.assert_frame_equal(before[columns], after[columns])


@pytest.mark.parametrize("method", [fs.join_counts, fs.licd])
def test_one_class_is_explained(method):
    with pytest.raises(fs.FindspotError, match="every unit is 'present'"):
        method(squares(np.ones((3, 3))), presence="value")
