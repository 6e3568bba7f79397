import os
import shutil

import matplotlib
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import findspot as fs

from helpers import ROOT

matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def unavailable(reason):
    """Skip on a laptop, but fail in CI, where everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        unavailable("The published data and reference values are not in ../shared.")
    return folder


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: pd.read_csv(shared / "reference" / f"{name}.csv")


@pytest.fixture(scope="session")
def program():
    return lambda name: shutil.which(name) or unavailable(f"{name} is not installed.")


@pytest.fixture(scope="session")
def barmose(shared):
    """The squares, with their cores counted."""
    folder = shared / "data" / "barmose"
    cores = fs.read_points(folder / "finds.csv", x="East", y="North", where={"Label": "Cores"})
    squares = fs.read_polygons(folder / "grid.csv", x="East", y="North", cell=1)
    return fs.count_points(squares, cores, "cores")


@pytest.fixture(scope="session")
def arnhofen(shared):
    folder = shared / "data" / "arnhofen"
    pits = fs.read_points(folder / "pits.csv", x="x", y="y")
    return pits, fs.read_boundary(folder / "outline.csv", x="x", y="y")


@pytest.fixture(scope="session")
def pirro(shared):
    folder = shared / "data" / "pirro-nord"
    finds = fs.read_points(folder / "Xc.csv", x="coords.x1", y="coords.x2", z="coords.x3")
    return finds, fs.read_boundary(folder / "area_c.shp", crs="local", z_range=[-2.4, -0.7])
