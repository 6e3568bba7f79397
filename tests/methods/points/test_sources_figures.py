"""NEIG's gravity listings, Fieller's map of winding numbers and Carrer's plan of counts."""

import numpy as np
import pytest

import findspot as fs
from findspot.readers.antana import parse_matrix

from helpers import REGION, points, scatter


def test_gravity_lists_attractions_as_neig_lists_distances(tmp_path):
    sites = points([(0, 0), (0, 2), (10, 0)], size=[1, 4, 500], name=["A", "B #2", "C"])
    listings = fs.gravity(sites, size="size", k=2, label="name").listings
    assert listings["out"].startswith("#Rows# 3 #Cols# 6 ")
    assert listings["out"].splitlines()[1].replace("#", "").split() == [
        "1",
        "A",
        "1",
        "C",
        "500",
        "5",
        "B",
        "2",
        "4",
        "1",
    ]
    assert "Attraction" in listings["lst"] and parse_matrix(listings["out"]) is not None


def test_the_map_of_winding_numbers_covers_the_region():
    result = fs.segregation(
        scatter(60), boundary=REGION, type="type", edge_weights="grid", simulations=0
    )
    raster = result.parts[0].details["winding"]
    assert raster.values.sum() * raster.cell**2 == pytest.approx(REGION.area, rel=0.01)
    labels = [text.get_text() for text in result.plot("winding").axes[0].get_legend().get_texts()]
    assert labels == ["1: dug", "0: not dug", "Boundary"]


@pytest.mark.parametrize("shading", ["linear", "log"])
def test_counts_by_square_lie_under_their_finds(shading):
    finds = scatter(300)
    counted = fs.count_points(fs.grid(REGION, 1), finds)
    result = fs.plan(counted, value="count", shading=shading, overlay=finds, type="type", types="a")
    for name, units in result.tables["summary"].to_numpy():
        low, high = (0, 1e-9) if name == "0" else map(float, name.split(" to under "))
        assert units == counted["count"].between(low, high, inclusive="left").sum()
    assert result.tables["summary"]["n"].sum() == len(counted)
    (drawn,) = (line for line in result.plot().axes[0].lines if line.get_linestyle() == "None")
    assert len(np.asarray(drawn.get_xdata())) == (finds["type"] == "a").sum()
