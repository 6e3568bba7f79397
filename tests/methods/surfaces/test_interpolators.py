import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import LinearNDInterpolator, RBFInterpolator
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import findspot as fs
from findspot.methods.surfaces.nearest import compact_order, nearest_indices

from helpers import MOVES, REGION, all_distances, coordinates, moved, points, said, scatter

SAMPLES = scatter(50, decimals=6).pipe(lambda frame: frame.iloc[np.argsort(frame.geometry.x)])
PLACES, VALUES = coordinates(SAMPLES), SAMPLES["value"].to_numpy()
TARGETS = np.array([(5, 3), (1.5, 5), (8, 2.2), (12, 2)])
SPACING = all_distances(PLACES).min(axis=1).mean()


def nearest(places, values, target, count):
    order = np.argsort(cdist([target], places)[0])[:count]
    return places[order], values[order]


def inverse_distance(places, values, target, power, nearest_count=None):
    places, values = nearest(places, values, target, nearest_count)
    return np.average(values, weights=cdist([target], places)[0] ** -power)


def thin_plate(places, values, target, smoothing, count=None):
    return RBFInterpolator(places / SPACING, values, count, smoothing)([target / SPACING])[0]


def quadratic(places, values, target, count=None):
    places, values = nearest(places, values, target, count)
    x, y = (places - target).T
    weights = (
        (1 - (np.hypot(x, y) / np.hypot(x, y).max() / 1.1) ** 3) ** 1.5
        if count
        else np.ones(len(x))
    )
    design = np.column_stack([x**0, x, y, x * x, x * y, y * y])
    return np.linalg.lstsq(design * weights[:, None], values * weights)[0][0]


TWINS = [
    (fs.idw, {"power": 2}, lambda *a: inverse_distance(*a, 2)),
    (fs.idw, {"power": 1.5, "nearest": 6}, lambda *a: inverse_distance(*a, 1.5, 6)),
    (fs.tin, {}, lambda places, values, target: LinearNDInterpolator(places, values)(target)[0]),
    (fs.spline, {"smoothing": 0}, lambda *a: thin_plate(*a, 0)),
    (fs.spline, {"smoothing": 2}, lambda *a: thin_plate(*a, 2)),
    (fs.spline, {"smoothing": 0.5, "nearest": 12}, lambda *a: thin_plate(*a, 0.5, 12)),
    (fs.trend, {"degree": 2}, quadratic),
    (fs.trend, {"degree": 2, "nearest": 20}, lambda *a: quadratic(*a, 20)),
]


@pytest.mark.parametrize(("method", "options", "twin"), TWINS)
def test_predictions_and_validation_match_a_slow_twin(method, options, twin):
    tables = method(SAMPLES, value="value", at=points(TARGETS), **options).tables
    assert_allclose(
        tables["predictions"]["prediction"],
        [twin(PLACES, VALUES, one) for one in TARGETS],
        atol=1e-7,
    )
    left_out = [twin(np.delete(PLACES, i, 0), np.delete(VALUES, i), PLACES[i]) for i in range(50)]
    assert_allclose(tables["validation"]["predicted"], left_out, atol=1e-7)


@pytest.mark.parametrize("how", ["shuffled", "in UTM"])
@pytest.mark.parametrize(("method", "options"), [twin[:2] for twin in TWINS])
def test_surfaces_do_not_depend_on_order_or_place(method, options, how):
    samples = scatter(200, decimals=0)
    before = method(samples, value="value", boundary=REGION, cell=0.7, **options)
    after = method(
        moved(samples, how), value="value", boundary=MOVES[how](REGION), cell=0.7, **options
    )
    assert_allclose(
        before.rasters["prediction"].values, after.rasters["prediction"].values, atol=1e-6
    )


def test_the_lectures_idw_example():
    samples = points([(11, 5), (6, 10), (8, 10), (4, 4)], value=[4, 3, 2, 7])
    found = fs.idw(samples, value="value", power=1, at=points([(7, 7), (4, 4)])).tables[
        "predictions"
    ]
    assert found["prediction"].round(1).tolist() == [3.8, 7]


@pytest.mark.parametrize(("method", "setting"), [(fs.idw, "power"), (fs.spline, "smoothing")])
def test_cross_validation_chooses_the_least_error(method, setting):
    tables = method(SAMPLES, value="value", cell=1).tables
    best = tables["candidates"].sort_values("rmse").iloc[0]
    assert tables["summary"][[setting, "rmse"]].iloc[0].tolist() == pytest.approx(best.tolist())


def test_a_tin_says_where_it_has_no_value():
    assert "beyond the samples' reach" in said(
        fs.tin(SAMPLES, value="value", boundary=(-5, -5, 20, 10))
    )


def test_interpolators_are_compared_on_the_same_samples():
    options = {"value": "value", "cell": 1}
    results = {name: getattr(fs, name)(SAMPLES, **options) for name in ("idw", "tin", "trend")}
    results["other"] = fs.idw(SAMPLES, value="size", cell=1)
    table = fs.compare_interpolators(results)
    same = table[table["scale"] == "value"].set_index("interpolator")
    assert (
        set(same.index) == {"idw", "tin", "trend", "mean"} and same["rmse"].is_monotonic_increasing
    )
    inner = results["tin"].tables["validation"]["predicted"].notna()
    assert (same["validated"] == inner.sum()).all() and inner.sum() < 50
    assert same["rmse"]["idw"] == pytest.approx(
        (results["idw"].tables["validation"]["residual"][inner] ** 2).mean() ** 0.5
    )


@pytest.mark.parametrize("method", [fs.tin, fs.spline, fs.trend])
def test_collinear_samples_are_explained(method):
    with pytest.raises(fs.FindspotError, match="lie on one line"):
        method(points([(n, 2 * n) for n in range(9)], value=range(9)), value="value")


@pytest.mark.parametrize("method", [fs.idw, fs.spline])
def test_too_many_samples_to_use_all_at_once_are_refused(method):
    places = np.random.default_rng(0).random((80_000, 2))
    with pytest.raises(fs.FindspotError, match="`nearest: 32`"):
        method(points(places, value=places[:, 0]), value="value")


@pytest.mark.parametrize("skip_own", [False, True])
@pytest.mark.parametrize("count", [1, 5, 32, 399])
@pytest.mark.parametrize("layout", ["grid", "clustered"])
def test_the_nearest_samples_are_those_of_a_full_sort(layout, count, skip_own):
    generator = np.random.default_rng(3)
    samples = generator.permutation(np.indices((20, 20)).reshape(2, -1).T.astype(float))
    if layout == "clustered":
        samples = 10 + generator.normal(size=(400, 2)) ** 3
    places = samples if skip_own else np.indices((50, 50)).reshape(2, -1).T / 2 - 3
    distances = np.linalg.norm(places[:, None] - samples, axis=2).round(9)
    expected = np.sort(np.argsort(distances, kind="stable")[:, skip_own : count + skip_own])
    for order in (compact_order(places), np.arange(len(places))):
        found = nearest_indices(KDTree(samples + 5e6), places[order] + 5e6, count, skip_own)
        assert (found == expected[order]).all()
