from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control
from shapely import box

import findspot as fs

from helpers import MOVES, moved, polygons, said, squares

CHESSBOARD = np.indices((9, 9)).sum(axis=0) % 2
SPLIT = (np.indices((9, 9))[1] < 4).astype(int)
RANDOM = np.random.default_rng(0).integers(0, 2, (6, 6))


def units(frame, **options):
    return fs.licd(frame, **options).tables["units"]


def aligned(found, expected):
    return found.set_index(["East", "North"]).loc[
        list(zip(expected["East"], expected["North"], strict=True))
    ]


def test_boots_matches_the_exact_reference(barmose, reference):
    expected = reference("barmose_licd_boots").rename(columns={"window_cells": "window_units"})
    found = aligned(units(barmose, presence="cores", order=2), expected)
    columns = [
        "window_units",
        "window_present",
        "p_hot",
        "p_cold",
        "BB",
        "WW",
        "BW",
        "p_BB",
        "p_WW",
        "p_BW",
    ]
    assert_allclose(found[columns].astype(float), expected[columns], atol=1e-9, rtol=0)
    assert found["type"].tolist() == expected["type"].tolist()
    assert found["cores"].tolist() == expected["cores_half_open"].tolist()
    assert set(found["p_method"]) == {"exact"}


def test_bivand_matches_spdep_under_its_convention(barmose, reference):
    expected = reference("barmose_licd_bivand").rename(columns={"p_BW_lower": "p_BW"})
    classed = fs.recode(barmose, "amount", "Debitage", breaks=[20, 200])
    found = aligned(
        units(classed, variant="bivand", class_="amount", order=2, convention="spdep"), expected
    )
    columns = [
        "window_units",
        "window_like",
        "p_more",
        "p_fewer",
        "BB",
        "WW",
        "BW",
        "p_BB",
        "p_WW",
        "p_BW",
    ]
    assert_allclose(found[columns].astype(float), expected[columns], atol=1e-9, rtol=0)
    assert found["type"].tolist() == expected["type"].tolist()


def test_exact_p_values_equal_full_enumeration():
    found = units(squares(RANDOM[:4, :4]), presence="value", window=3)
    for unit, row in found.iterrows():
        y, x = divmod(unit, 4)
        window = RANDOM[:4, :4][max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2]

        def joins(grid):
            sums = np.r_[(grid[1:] + grid[:-1]).ravel(), (grid[:, 1:] + grid[:, :-1]).ravel()]
            return np.bincount(sums, minlength=3)[::-1]

        chosen = combinations(range(window.size), window.sum())
        every = np.array(
            [
                joins(np.isin(range(window.size), one).astype(int).reshape(window.shape))
                for one in chosen
            ]
        )
        assert row[["BB", "BW", "WW"]].tolist() == joins(window).tolist()
        assert_allclose(
            row[["p_BB", "p_BW", "p_WW"]].astype(float), (every >= joins(window)).mean(axis=0)
        )


def test_sampling_agrees_with_the_exact_p_values():
    exact, sampled = (
        units(squares(RANDOM), presence="value", order=2, configuration=how)
        for how in ("exact", "sampling")
    )
    assert_allclose(sampled[["p_BB", "p_BW", "p_WW"]], exact[["p_BB", "p_BW", "p_WW"]], atol=0.02)
    assert set(sampled["p_method"]) == {"sampling"}


@pytest.mark.slow
def test_windows_too_large_for_the_exact_method_say_so():
    grid = squares(np.random.default_rng(1).integers(0, 2, (13, 13)))
    result = fs.licd(grid, presence="value", window=13, fallback="normal")
    assert result.tables["units"]["p_method"][[0, 84]].tolist() == ["exact", "normal"]
    assert "too large for exact" in said(result)


def test_a_chessboard_is_dispersed():
    assert set(units(squares(CHESSBOARD), presence="value", window=5)["type"]) == {"Dispersed"}
    options = {"variant": "bivand", "class_": "value", "contiguity": "rook", "order": 1}
    star = units(squares(CHESSBOARD), **options)["BW"][40]
    wide = units(squares(CHESSBOARD), variant="bivand", class_="value", distance=2.3)
    assert star == 4 and "Dispersed" in set(wide["type"])


def test_a_split_grid_is_dispersed_only_by_spdeps_convention():
    result = fs.licd(squares(SPLIT), presence="value", order=2)
    assert result.tables["units"]["type"][36:45].tolist() == [
        "Hot Only", "Hot Only", "Hot Clump", "Clump Only (H)", "Clump Only (C)",
        "Cold Clump", "Cold Only", "Cold Only", "Cold Only",
    ]  # fmt: skip
    assert "local tests are liberal" in said(result)
    options = {"variant": "bivand", "class_": "value", "order": 2}
    paper, spdep = (
        units(squares(SPLIT), convention=one, **options)["type"] for one in ("paper", "spdep")
    )
    assert "Dispersed" not in set(paper) and paper[36] == "Cluster"
    assert spdep[[39, 40]].tolist() == ["Dispersed"] * 2


def test_an_odd_unit_in_a_patch_is_an_outlier():
    grid = SPLIT.copy()
    grid[4, 1] = 0
    assert units(squares(grid), variant="bivand", class_="value", order=2)["type"][37] == "Outlier"


def test_the_false_discovery_rate_is_taken_across_units():
    plain, strict = (
        units(squares(SPLIT), presence="value", order=2, adjustment=how) for how in ("sidak", "fdr")
    )
    assert_allclose(strict["p_composition"], false_discovery_control(plain["p_composition"]))


@pytest.mark.parametrize(
    "options", [{"presence": "value"}, {"variant": "bivand", "class_": "value"}], ids=str
)
def test_an_island_stays_with_no_result(options):
    frame = pd.concat(
        [squares(RANDOM[:3, :3]), polygons([box(7, 7, 8, 8)], value=[1])], ignore_index=True
    )
    found = units(frame, **options)
    assert found["type"].isna().tolist() == found["p_BB"].isna().tolist() == [False] * 9 + [True]


@pytest.mark.parametrize("how", MOVES)
def test_labels_do_not_depend_on_order_or_place(how):
    grid = squares(RANDOM)
    before, after = (
        units(one, presence="value", window=5).sort_values("row", ignore_index=True)
        for one in (grid, moved(grid, how))
    )
    pd.testing.assert_frame_equal(
        before[["type", "p_BB", "p_hot"]], after[["type", "p_BB", "p_hot"]]
    )
