import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import findspot as fs
from findspot.methods.surfaces.krigers import Kriger
from findspot.methods.surfaces.models import Model

from helpers import REGION, coordinates, points, said

PLACES = np.array(
    [(x, y) for x in range(0, 61, 5) for y in range(0, 61, 5) if np.hypot(x - 40, y - 20) > 13],
    float,
)
SMOOTH = points(PLACES, value=np.sin(PLACES[:, 0] / 9) + np.cos(PLACES[:, 1] / 9))


def advice(nugget, reach, samples=SMOOTH, **options):
    model = {"type": "spherical", "nugget": nugget, "partial_sill": 1 - nugget, "range": reach}
    return fs.variogram(samples, value="value", model=model).pipe(fs.sampling, **options)


@pytest.mark.parametrize(
    ("nugget", "reach", "ratios", "verdicts"),
    [
        (0.1, 25, [0.1, 0.2], ["yes", "yes"]),
        (0.3, 9.5, [0.3, 5 / 9.5], ["marginal", "marginal"]),
        (0.7, 25, [0.7, 0.2], ["no", "yes"]),
    ],
)
def test_verdicts_follow_the_stated_rules(nugget, reach, ratios, verdicts):
    summary = advice(nugget, reach, pits=0).tables["summary"]
    assert_allclose(summary["ratio"][:2], ratios)
    assert summary["verdict"].tolist() == [*verdicts, "yes"]


def test_noise_gets_no_for_everything_and_no_pits():
    result = advice(0.1, 2, SMOOTH.assign(value=np.random.default_rng(0).normal(size=len(SMOOTH))))
    assert set(result.tables["summary"]["verdict"]) == {"no"} and "no pits are proposed" in said(
        result
    )


def test_the_error_grows_with_the_spacing_up_to_the_sill():
    table = advice(0.1, 25, spacings=[1, 5, 20, 100], pits=0).tables["spacings"]
    assert table["mean_error"].is_monotonic_increasing and table["pits"].tolist() == [
        3600,
        144,
        9,
        0,
    ]
    assert table["worst_error"].iloc[-1] == pytest.approx(np.sqrt(1 + 1 / 16))


@pytest.mark.slow
def test_a_survey_too_large_to_krige_whole_still_gets_its_next_pit():
    places = np.random.default_rng(0).uniform(0, 60, (20_000, 2))
    places = places[np.hypot(*(places - (40, 20)).T) > 6]
    result = advice(0.1, 5, points(places, value=np.sin(places[:, 0] / 9)), pits=1)
    assert np.hypot(*(coordinates(result.tables["next_pits"])[0] - (40, 20))) < 4
    assert "samples nearest to the candidate places" in said(result)


def test_the_next_pits_fill_the_gap_and_cut_the_error_as_promised():
    pits = advice(0.1, 25, pits=3).tables["next_pits"]
    assert (np.hypot(*(coordinates(pits) - (40, 20)).T) < 11).all()
    grid = np.dstack(np.meshgrid(*[np.arange(0.37, 60, 0.75)] * 2)).reshape(-1, 2)
    dug = np.r_[PLACES, coordinates(pits)]
    variance = Kriger(dug, np.zeros(len(dug)), Model("spherical", 0.1, 0.9, 25)).predict(grid)[1]
    assert pits["mean_error"].iloc[-1] == pytest.approx(np.sqrt(variance.mean()), rel=0.01)


@pytest.mark.parametrize("shape", ["square", "circle"])
def test_quadrats_hold_the_points_and_area_within_them(shape):
    finds = fs.simulate_points(REGION, points=800)
    result = fs.sampling(
        finds, boundary=REGION, sizes=2, spacings=1.5, shape=shape, placements=1, cell=0.5
    )
    pits = result.tables["quadrats"]
    dug = pits.buffer(
        1, quad_segs=300, cap_style="square" if shape == "square" else "round"
    ).to_numpy()
    assert (
        pits["count"].tolist()
        == shapely.intersects(dug[:, None], finds.geometry.to_numpy()).sum(axis=1).tolist()
    )
    assert_allclose(pits["area"], shapely.area(shapely.intersection(dug, REGION)), rtol=1e-4)
    assert finds["simulated"].all()


def test_closer_and_larger_quadrats_recover_a_scatter_better():
    finds = fs.simulate_points((0, 0, 100, 100), points=3000, spread=7)
    result = fs.sampling(
        finds, boundary=(0, 0, 100, 100), sizes=[1, 8], spacings=[8, 30], resolution=10, cell=2
    )
    error = result.tables["summary"].set_index(["size", "spacing"])["rmse"]
    assert error[8, 8] < error[1, 8] / 2 and error[8, 8] < error[8, 30] / 2
