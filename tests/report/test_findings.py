"""The report's sentences name the direction that was tested, and the one that was found."""

import numpy as np
import pytest

import findspot as fs

from helpers import REGION, points, said, scatter, squares

CHESSBOARD = squares(np.indices((8, 8)).sum(axis=0) % 2)
SPLIT = squares([[0] * 4 + [1] * 4] * 8)


def finding(result):
    return result.finding(result.parts[0])


@pytest.mark.parametrize(
    ("tail", "joins", "likeness"),
    [
        ("upper", "No class has clearly more first-order", "not clearly more alike"),
        ("lower", "0 (fewer, adjusted", "are less alike"),
        ("two-sided", "0 (fewer, adjusted", "are less alike"),
    ],
)
def test_a_chessboard_is_never_called_random(tail, joins, likeness):
    options = {"contiguity": "rook", "tail": tail, "simulations": 199}
    assert joins in finding(fs.join_counts(CHESSBOARD, class_="value", **options))
    assert likeness in finding(fs.moran(CHESSBOARD, value="value", **options))


def test_the_direction_of_joins_is_that_of_the_shuffles_under_free_sampling():
    result = fs.join_counts(SPLIT, class_="value", sampling="free", probabilities={0: 0.9, 1: 0.1})
    assert result.tables["summary"]["z"][0] < 0
    assert "0 (more, adjusted" in finding(result)
    shuffled = result.tables["summary"]["expected_permutation"]
    exact = fs.join_counts(SPLIT, class_="value").tables["summary"]["expected"]
    assert shuffled.tolist() == pytest.approx(exact.tolist(), rel=0.02)


def test_the_direction_of_segregation_allows_for_strata():
    # Two trenches hold one type each. In a third, every a lies beside a b.
    places = [(10 * pair + step, 0) for pair in range(90) for step in (0, 1)]
    finds = points(
        places, type=["a"] * 60 + ["b"] * 60 + ["a", "b"] * 30, trench=np.repeat([1, 2, 3], 60)
    )
    result = fs.segregation(finds, type="type", k=1, within="trench", tail="two-sided")
    assert result.tables["summary"]["S"].item() == pytest.approx(1 / 3)
    assert "lie beside each other" in finding(result)


@pytest.mark.parametrize(
    ("method", "options", "needed"),
    [
        ("nearest_neighbour", {"boundary": REGION}, 39),
        ("centrography", {"boundary": REGION}, 19),
        ("segregation", {"type": "type"}, 19),
        ("segregation", {"type": "type", "pairwise": True, "tail": "two-sided"}, 119),
        ("join_counts", {"class_": "type", "nearest": 3}, 59),
        ("moran", {"value": "value", "nearest": 3, "alpha": 0.01}, 199),
        (
            "licd",
            {"presence": "value", "configuration": "sampling", "alpha": 0.01},
            299,
        ),
    ],
)
def test_too_few_simulations_to_be_significant_are_reported(method, options, needed):
    def notes(simulations):
        data = SPLIT if method == "licd" else scatter(60)
        return said(getattr(fs, method)(data, simulations=simulations, **options))

    assert f"Raise `simulations` to {needed} or more" in notes(needed - 1)
    assert "Raise `simulations`" not in notes(needed)
