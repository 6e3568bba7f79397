import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import findspot as fs
from findspot.readers.antana import parse_matrix

from helpers import MOVES, REGION, all_distances, coordinates, moved, points, said, scatter


def section(text, start, end):
    return text.partition(start)[2].partition(end)[0].replace("\N{NO-BREAK SPACE}", " ")


@pytest.fixture
def manual(shared, tmp_path):
    """NEIG's manual, and the result of running its example."""
    text = (shared / "papers" / "kintigh-neig.txt").read_text(encoding="utf-8")
    path = tmp_path / "NEIG.ADF"
    path.write_text(section(text, "INPUT FILE: .ADF", "INTERACTIVE SESSION"))
    options = {"area": 154, "type": "type", "k": 2, "decimals": 1, "simulations": 0}
    return text, fs.nearest_neighbour(fs.read_points(path), **options)


def test_the_out_file_is_the_manuals(manual):
    text, result = manual
    printed = section(text, "OPTIONAL OUTPUT FILE: .OUT", "LISTING FILE").strip().splitlines()
    assert result.listings["out"].splitlines() == [line.rstrip() for line in printed]


def test_the_listing_has_every_number_of_the_manuals(manual):
    text, result = manual
    ours = [line.split() for line in result.listings["lst"].splitlines()]
    printed = [
        line.split() for line in section(text, "LISTING FILE: .LST", "Home Top").splitlines()
    ]
    numbers = [line for line in printed if line and line[-1][-1] in "0123456789|" and len(line) > 7]
    numbers = [line for line in numbers if not {"Stratum", "Point"} & set(line)]
    assert len(numbers) == 16 + 1 + 14
    assert [line for line in ours if line in numbers] == numbers


def test_the_area_is_the_trench_and_not_the_points():
    corners = points([(4, 4), (5, 4), (4, 5), (5, 5)])
    row = (
        fs.nearest_neighbour(corners, boundary=(0, 0, 10, 10), simulations=0)
        .tables["summary"]
        .iloc[0]
    )
    assert (row["area"], row["perimeter"]) == (100, 40)
    assert row["ratio"] == pytest.approx(0.4 * (3 / 4) ** 0.5)
    assert row["expected_donnelly"] == pytest.approx(2.5 + (0.0514 + 0.0206) * 10)
    hull = fs.nearest_neighbour(
        corners, boundary=fs.boundary(corners, hull="convex"), simulations=0
    )
    assert "is a hull" in said(hull)


def test_donnelly_agrees_with_simulation_in_a_square():
    finds = scatter(100, decimals=6, region=fs.boundary((0, 0, 1, 1)).geometry[0])
    row = (
        fs.nearest_neighbour(finds, boundary=(0, 0, 1, 1), simulations=2000)
        .tables["summary"]
        .iloc[0]
    )
    assert row["expected_donnelly"] == pytest.approx(row["expected_simulated"], rel=0.005)
    assert row["p_donnelly"] == pytest.approx(row["p_simulated"], abs=0.05)


def test_a_heap_of_finds_are_each_others_neighbours_and_not_their_own():
    finds = points([(0.5, 0.5)] * 5 + [(3, 3), (4, 3), (3, 5)])
    result = fs.nearest_neighbour(finds, area=25, k=2, simulations=0)
    listed = result.tables["neighbours"]
    assert listed["neighbour_row"].tolist()[:10] == [1, 2, 0, 2, 0, 1, 0, 1, 0, 1]
    assert (listed["row"] != listed["neighbour_row"]).all()
    assert "5 points share a position" in said(result)


@pytest.mark.parametrize("neighbours", ["within", "between", "outside"])
def test_groups_match_brute_force(neighbours):
    finds, groups = scatter(150), {"one": ["a", "b"], "two": ["c"]}
    result = fs.nearest_neighbour(
        finds,
        boundary=REGION,
        type="type",
        groups=groups,
        neighbours=neighbours,
        k=7,
        simulations=19,
    )
    distances, kinds = all_distances(coordinates(finds)).round(9), finds["type"].to_numpy(str)
    assert len(result.tables["summary"]) == 2
    for row in result.tables["summary"].itertuples():
        base = np.isin(kinds, groups[row.group])
        pool = base if neighbours == "within" else ~base
        among = np.where(pool, distances[base], np.inf)
        assert row.observed == pytest.approx(among.min(axis=1).mean())
        assert row.density == pytest.approx((pool.sum() - (neighbours == "within")) / 73)
        listed = result.tables["neighbours"].query("group == @row.group")["neighbour_row"]
        assert listed.tolist() == np.argsort(among, kind="stable")[:, :7].ravel().tolist()
        for cell in result.tables["types"].query("group == @row.group").itertuples():
            tied = among == np.sort(among)[:, [cell.k - 1]]
            votes = (tied / tied.sum(axis=1, keepdims=True))[kinds[base] == cell.type]
            assert cell.count == pytest.approx(
                votes[:, kinds == cell.neighbour_type].sum(), abs=1e-9
            )


@pytest.mark.parametrize("null_model", ["random", "relabel"])
def test_monte_carlo_finds_types_that_keep_apart(null_model):
    finds = scatter(120)
    finds["type"] = np.where(finds.geometry.x < 5, "west", "east")
    options = {
        "groups": "types",
        "neighbours": "between",
        "null_model": null_model,
        "simulations": 99,
    }
    summary = fs.nearest_neighbour(finds, boundary=REGION, type="type", **options).tables["summary"]
    assert (summary["p_simulated"] == 0.02).all() and (summary["ratio_simulated"] > 2).all()


@pytest.mark.parametrize("how", MOVES)
def test_statistics_do_not_depend_on_order_or_place(how):
    def run(finds, region):
        result = fs.nearest_neighbour(finds, boundary=region, type="type", k=3, simulations=0)
        return result.tables["summary"][["ratio", "z", "z_donnelly"]], result.tables["types"][
            ["count"]
        ]

    finds = scatter(200)
    for before, after in zip(
        run(finds, REGION), run(moved(finds, how), MOVES[how](REGION)), strict=True
    ):
        assert_frame_equal(before, after, rtol=1e-7, atol=1e-7)


def test_strata_labels_and_thin_groups_make_a_valid_antana_file():
    finds = scatter(40).assign(level=["top"] * 30 + ["low #2"] * 9 + ["lone"], name="SF #1")
    options = {"type": "type", "groups": "types", "label": "name", "by": "level", "k": 3}
    result = fs.nearest_neighbour(finds, boundary=REGION, simulations=0, **options)
    matrix = parse_matrix(result.listings["out"])
    first = result.tables["neighbours"].query("k == 1")
    assert matrix.shape == (len(first), 8)
    assert_allclose(matrix[:, 3], first["distance"], atol=0.005)
    assert "lone: Not analysed" in said(result) and "too few points for 3 neighbours" in said(
        result
    )


@pytest.mark.parametrize(
    ("finds", "options", "message"),
    [
        (scatter(3), {"k": 3}, "needs at least 4 points"),
        (points([(1, 1)] * 6), {}, "at one position"),
        (points([(50, 50), (51, 50)]), {}, "contains none of the 2 points"),
        (
            scatter(9).assign(type="a"),
            {"type": "type", "groups": "types", "neighbours": "between"},
            "two groups",
        ),
        (scatter(9), {"type": "type", "groups": {"one": "x"}}, "No row has type 'x'"),
        (scatter(9), {"simulatons": 9}, "Did you mean 'simulations'"),
    ],
)
def test_unusable_input_is_explained(finds, options, message):
    with pytest.raises(fs.FindspotError, match=message):
        fs.nearest_neighbour(finds, boundary=REGION, **options)
