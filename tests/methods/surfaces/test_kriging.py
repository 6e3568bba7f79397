import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import findspot as fs
from findspot.methods.surfaces.krigers import Kriger
from findspot.methods.surfaces.models import Model

from helpers import MOVES, REGION, coordinates, moved, points, said, scatter

FIXED = {"type": "spherical", "nugget": 0.2, "partial_sill": 3, "range": 7}
MODELS = [
    Model("spherical", 0.2, 3, 7),
    Model("exponential", 0, 1, 3, angle=30, ratio=0.5),
    Model("gaussian", 0.1, 1, 3),
    Model("matern", 0.05, 1, 2, smoothness=1),
    Model("linear", 0.1, 0.5),
    Model("power", 0, 1, exponent=1.4),
]


def kriged(samples, model=FIXED, transform="none", **options):
    return fs.variogram(samples, value="value", model=model, transform=transform).pipe(
        fs.kriging, **options
    )


@pytest.mark.parametrize(
    ("column", "options"),
    [("ordinary", {}), ("nearest12", {"nearest": 12}), ("linear_drift", {"drift": "linear"})],
)
def test_barmose_matches_gstat(barmose, reference, column, options):
    for keys, rows in reference("barmose_kriging").groupby(
        ["model", "nugget", "partial_sill", "range"]
    ):
        model = dict(zip(FIXED, keys, strict=True))
        result = kriged(
            barmose.assign(value=barmose["Debitage"]),
            model,
            "log",
            at=points(rows[["x", "y"]]),
            **options,
        )
        found = result.tables["predictions"][["prediction", "variance"]]
        assert_allclose(found, rows[[column, f"{column}_var"]], atol=1e-7, rtol=0)


def test_leave_one_out_matches_gstat(barmose, reference):
    found = kriged(barmose.assign(value=barmose["Debitage"]), transform="log", cell=1).tables[
        "validation"
    ]
    expected, columns = (
        reference("barmose_leave_one_out").sort_values(["x", "y"]),
        ["observed", "predicted", "variance"],
    )
    assert_allclose(coordinates(found), expected[["x", "y"]])
    assert_allclose(found[columns], expected[columns], atol=1e-7, rtol=0)


@pytest.mark.parametrize("drift", [False, True])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.type)
def test_the_moving_neighbourhood_matches_pykrige(model, drift):
    samples = scatter(80, decimals=5)
    places, values = coordinates(samples), samples["value"].to_numpy()
    targets = np.r_[coordinates(scatter(6, seed=1)), places[:1]]
    local = Kriger(places, values, model, drift, nearest=15)
    for target, *found in zip(targets, *local.predict(targets), strict=True):
        near = np.argsort(cdist([target], places)[0])[:15]
        assert_allclose(
            found,
            np.ravel(Kriger(places[near], values[near], model, drift).predict(target[None])),
            atol=1e-8,
        )
    everything = Kriger(places, values, model, drift, nearest=80).leave_one_out()
    assert_allclose(everything, Kriger(places, values, model, drift).leave_one_out(), atol=1e-7)


@pytest.mark.parametrize("nearest", [None, 60])
def test_a_block_is_the_mean_of_its_points_with_less_variance(nearest):
    samples, model = scatter(60, decimals=5), MODELS[2]
    kriger = Kriger(coordinates(samples), samples["value"].to_numpy(), model, nearest=nearest)
    inside = np.dstack(np.meshgrid(*[np.linspace(-0.975, 0.975, 40)] * 2)).reshape(
        -1, 2
    ) + np.array([5, 3])
    (prediction,), (variance,) = kriger.predict(np.array([[5.0, 3]]), block=2)
    assert prediction == pytest.approx(kriger.predict(inside)[0].mean(), abs=1e-4)
    assert variance == pytest.approx(kriger.error_covariance(inside).mean(), rel=0.01)


@pytest.mark.parametrize("nearest", [None, 4])
def test_repeated_places_are_averaged_and_reported(nearest):
    samples = points([(0, 0), (0, 0), (1, 0), (0, 1), (2, 2), (3, 1)], value=[1, 3, 5, 4, 2, 6])
    result = kriged(samples, at=samples.iloc[:1], nearest=nearest)
    assert "2 samples repeat a location, and were averaged (rows 0, 1)" in said(result)
    row = result.tables["predictions"].iloc[0]
    assert row["prediction"] == pytest.approx(2) and 0 <= row["standard_error"] < 1e-6


@pytest.mark.parametrize("nearest", [None, 16])
def test_an_ill_conditioned_model_is_refused_with_advice(nearest):
    samples = points([(n % 5, n // 5) for n in range(20)], value=np.arange(20.0) % 7)
    with pytest.raises(fs.FindspotError, match="small `nugget`"):
        kriged(
            samples,
            {"type": "gaussian", "nugget": 0, "partial_sill": 1, "range": 100},
            nearest=nearest,
        )


def test_many_samples_need_no_matrix_of_all_pairs():
    samples = scatter(30_000, decimals=6)
    kriged(samples[:50], nearest=16, cell=1)
    tracemalloc.start()
    fs.variogram(samples, value="value", model=FIXED, max_distance=1).pipe(fs.kriging, nearest=16)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30_000**2 / 4


def test_rasters_are_masked_placed_and_back_transformed():
    samples = scatter(80, decimals=3).assign(value=lambda frame: np.exp(frame["value"]))
    result = kriged(samples, transform="log", boundary=REGION, cell=0.5, at=points([(0.25, 7.75)]))
    rasters, corner = result.rasters, result.tables["predictions"].iloc[0]
    assert rasters["prediction"].extent == (0, 15, 0, 8) and np.isnan(
        rasters["prediction"].values[10, 6]
    )
    assert rasters["prediction"].values[0, 0] == pytest.approx(corner["prediction"])
    assert rasters["median"].values[0, 0] == pytest.approx(np.exp(corner["prediction"]) - 0.5)
    assert rasters["mean"].values[0, 0] == pytest.approx(corner["mean"])
    line = result.tables["contours"].iloc[len(result.tables["contours"]) // 2]
    along = kriged(samples, transform="log", at=points(line.geometry.coords)).tables["predictions"]
    assert_allclose(along["prediction"], line["level"], atol=0.05)


@pytest.mark.parametrize("how", ["shuffled", "in UTM"])
@pytest.mark.parametrize("options", [{}, {"nearest": 6}, {"drift": "linear"}], ids=str)
def test_surfaces_do_not_depend_on_order_or_place(how, options):
    samples = scatter(150, decimals=0)
    before = kriged(samples, boundary=REGION, cell=1, **options)
    after = kriged(moved(samples, how), boundary=MOVES[how](REGION), cell=1, **options)
    assert_allclose(
        before.rasters["prediction"].values, after.rasters["prediction"].values, atol=1e-6
    )


def test_absurd_cells_and_collinear_samples_are_explained():
    with pytest.raises(fs.FindspotError, match=r"raster of [\d,]+ cells.*try `cell"):
        kriged(scatter(30), cell=1e-4)
    line = points([(n, n) for n in range(20)], value=np.sin(np.arange(20)))
    for options in ({"drift": "linear"}, {}):
        with pytest.raises(fs.FindspotError, match="lie on one line"):
            kriged(line, **options)
