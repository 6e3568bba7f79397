"""Each pair of options, against a slow twin that prepares the data by hand."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.interpolate import LinearNDInterpolator, RBFInterpolator
from scipy.spatial.distance import cdist

import findspot as fs

from helpers import all_distances, coordinates, points, squares

OUTLINE = shapely.Polygon([(0.3, 0.2), (9.4, 0.6), (8.7, 9.5), (4.2, 7.3), (0.6, 9.1)])
TARGET, FEET = np.array([[4.4, 3.7]]), 0.3048
MODEL = {"type": "exponential", "nugget": 0.2, "partial_sill": 1, "range": 3}
OPTIONS = {
    "where": {"where": {"size": {"min": 0.3}}},
    "by": {"by": "level"},
    "boundary": {"boundary": OUTLINE},
    "area": {"area": "geometry", "per": 10},
    "transform": {"transform": "log"},
    "nearest": {"nearest": 12},
    "3D": {"dimensions": 3},
    "units": {},
}


def columns(count):
    generator = np.random.default_rng(count)
    return {
        "size": generator.lognormal(0, 1, count),
        "level": generator.choice(["upper", "lower"], count),
        "type": generator.choice(["a", "b"], count),
        "n": generator.poisson(5, count),
    }


FINDS = points(np.random.default_rng(1).uniform(0, (10, 10, 2), (150, 3)), **columns(150))
UNITS = squares(np.zeros((10, 10)), **columns(100))
# Unequal, and off the grid so that no distances tie.
UNITS = UNITS.set_geometry(
    shapely.transform(
        UNITS.geometry.to_numpy(), lambda xy: xy + 0.3 * np.sin(xy * (1.3, 0.9) + xy[:, ::-1])
    )
)


class Twin:
    """The rows that some options should leave of the stratum `upper`."""

    def __init__(self, frame, chosen, cuts):
        self.chosen = chosen
        frame = frame[frame["size"] >= 0.3] if "where" in chosen else frame
        frame = frame[frame["level"] == "upper"] if "by" in chosen else frame
        values = frame["n"] * (10 / frame.area if "area" in chosen else 1.0)
        frame = frame.assign(v=np.log(values + 0.5) if "transform" in chosen else values)
        if "boundary" in chosen and cuts:
            frame = frame[frame.intersects(OUTLINE)]
            frame = frame.set_geometry(frame.intersection(OUTLINE)) if frame.area.any() else frame
        self.frame, self.values, self.types = frame, frame["v"].to_numpy(), frame["type"].to_numpy()
        self.places = (
            coordinates(frame, 3) if "3D" in chosen else shapely.get_coordinates(frame.centroid)
        )
        self.distances = all_distances(self.places)
        self.near = np.argsort(cdist(TARGET, self.places[:, :2])[0])[
            : 12 if "nearest" in chosen else None
        ]

    def links(self):
        if "nearest" in self.chosen:
            return (self.distances.argsort(axis=1).argsort(axis=1) < 12).astype(float)
        shapes = self.frame.geometry.to_numpy()
        return shapely.dwithin(shapes[:, None], shapes, 1e-9) - np.eye(len(shapes))

    def weights(self):
        return self.links() / np.maximum(self.links().sum(axis=1, keepdims=True), 1)

    def nearest_neighbour(self):
        return self.distances.min(axis=1).mean()

    kth_neighbour = nearest_neighbour

    def segregation(self):
        own, other = self.types == "a", self.types[self.distances.argmin(axis=1)] == "a"
        return 1 - (own != other).mean() / (
            own.mean() + other.mean() - 2 * own.mean() * other.mean()
        )

    def centrography(self):
        return np.sqrt(self.places.var(axis=0).sum())

    def gravity(self):
        sizes = self.frame["size"].to_numpy()
        return np.median((np.outer(sizes, sizes) / self.distances**2).max(axis=1))

    def density(self):
        return len(self.places) / (OUTLINE.area if "boundary" in self.chosen else 100)

    def ripley(self):
        region = OUTLINE if "boundary" in self.chosen else shapely.box(0, 0, 10, 10)
        first, second = np.nonzero(self.distances <= 0.5)
        circles = shapely.buffer(
            shapely.points(self.places[first]), self.distances[first, second], quad_segs=2000
        )
        rings = shapely.boundary(circles)
        weights = shapely.length(rings) / shapely.length(shapely.intersection(rings, region))
        return region.area * weights.sum() / len(self.places) / (len(self.places) - 1)

    def moran(self):
        centred, weights = self.values - self.values.mean(), self.weights()
        return len(centred) / weights.sum() * (centred @ weights @ centred) / (centred @ centred)

    def join_counts(self):
        return (self.types == "a") @ self.weights() @ (self.types == "a") / 2

    def licd(self):
        like = (self.links() * (self.types[:, None] == self.types)).sum(axis=1) + 1
        return like[self.links().any(axis=1)].mean()

    def variogram(self):
        return ((self.values[:, None] - self.values)[self.distances <= 2] ** 2).mean() / 2

    def idw(self):
        return np.average(
            self.values[self.near], weights=cdist(TARGET, self.places[self.near])[0] ** -2
        )

    def tin(self):
        return LinearNDInterpolator(self.places, self.values)(TARGET)[0]

    def spline(self):
        return RBFInterpolator(self.places[self.near], self.values[self.near])(TARGET)[0]

    def trend(self):
        offsets = self.places[self.near] - TARGET
        away = np.hypot(*offsets.T)
        roots = (1 - (away / 1.1 / away.max()) ** 3) ** (1.5 * ("nearest" in self.chosen))
        design = np.c_[np.ones(len(away)), offsets] * roots[:, None]
        return np.linalg.lstsq(design, self.values[self.near] * roots)[0][0]

    def kriging(self):
        near = self.places[self.near]
        between = np.exp(-cdist(near, near) / 3) + 0.2 * np.eye(len(near))
        matrix = np.block([[between, np.ones((len(near), 1))], [np.ones(len(near)), 0]])
        right = np.r_[np.exp(-cdist(TARGET, near)[0] / 3), 1]
        return np.linalg.solve(matrix, right)[:-1] @ self.values[self.near]


BOX, QUICK, AT = {"boundary": (0, 0, 10, 10)}, {"simulations": 0}, {"at": points(TARGET)}
VALUES, MAPPED = "boundary area transform nearest", "predictions.prediction"
# Each method's fixed settings, the options that it takes, and the figure that is compared.
METHODS = {
    "nearest_neighbour": (BOX | QUICK, "boundary", "summary.observed"),
    "kth_neighbour": (BOX | QUICK | {"k": 1}, "boundary", "summary.observed"),
    "segregation": (QUICK | {"type": "type", "k": 1}, "boundary 3D", "summary.S"),
    "centrography": (QUICK, "boundary", "summary.standard_distance"),
    "gravity": ({"size": "size"}, "boundary", "summary.median_attraction"),
    "density": (BOX | {"bandwidth": 1, "cell": 1}, "boundary", "summary.mean_density"),
    "ripley": (BOX | QUICK | {"functions": "K", "radii": [0.5]}, "boundary", "summary.K"),
    "moran": ({"value": "n", "simulations": 19}, VALUES, "summary.I"),
    "join_counts": (QUICK | {"class_": "type"}, "boundary nearest", "summary.observed"),
    "licd": ({"class_": "type", "variant": "bivand"}, "boundary nearest", "units.window_like"),
    "variogram": ({"value": "n", "lags": [0, 2], "model": MODEL}, "area transform", "lags.gamma"),
    "idw": (AT | {"value": "n", "power": 2}, VALUES, MAPPED),
    "tin": (AT | {"value": "n"}, "boundary area transform", MAPPED),
    "spline": (AT | {"value": "n", "smoothing": 0}, VALUES, MAPPED),
    "trend": (AT | {"value": "n"}, VALUES, MAPPED),
    "kriging": (AT, VALUES, MAPPED),
}
LATTICES = ("moran", "join_counts", "licd")


def read_in_feet(frame, folder):
    """The same rows, by way of a file in another unit."""
    feet = shapely.transform(frame.geometry.to_numpy(), lambda xyz: xyz / FEET, include_z=None)
    frame.set_geometry(feet).set_crs(27700).to_file(folder / "feet.gpkg")
    read = fs.read_polygons if frame.area.any() else fs.read_points
    return read(folder / "feet.gpkg", crs="local", units="ft")


@pytest.mark.parametrize("method", METHODS)
def test_each_pair_of_options(method, tmp_path):
    fixed, own, figure = METHODS[method]
    is_points = list(METHODS).index(method) < list(METHODS).index("moran")
    frame = FINDS if is_points else UNITS
    in_feet = read_in_feet(frame, tmp_path)
    for chosen in combinations(["where", "by", "units", *own.split()], 2):
        data, options = (
            in_feet if "units" in chosen else frame,
            fixed | OPTIONS[chosen[0]] | OPTIONS[chosen[1]],
        )
        if set(chosen) == {"boundary", "3D"}:
            options["boundary"] = fs.boundary(OUTLINE, z_range=[0, 2])
        if "at" in fixed and "boundary" in chosen:
            options["cell"] = 2
        if method == "kriging":
            shared = {
                key: options.pop(key)
                for key in ("where", "by", "area", "per", "transform")
                if key in options
            }
            data = fs.variogram(data, value="n", model=MODEL, **shared)
        part = getattr(fs, method)(data, **options).parts[-1]
        found = part.tables[figure.split(".")[0]][figure.split(".")[1]]
        twin = Twin(frame, chosen, cuts=is_points or method in LATTICES)
        found = found.mean() if method == "licd" else found.iloc[0]
        assert found == pytest.approx(getattr(twin, method)(), rel=1e-6), chosen
