"""A user's program, on simulated data."""

import warnings

import findspot as fs

warnings.simplefilter("ignore", fs.FindspotWarning)
places = {"x": "east", "y": "north"}
finds = fs.read_points("finds.csv", depth="depth", **places)
pits = fs.read_points("pits.csv", **places)
trenches = fs.read_boundary("trenches.csv", ring="ring", **places)
squares = fs.count_points(fs.read_polygons("squares.csv", cell=1, **places), finds, "n", "type")
squares = fs.recode(squares, "band", "shell_kg", breaks=[15])
print(len(fs.grid(trenches, 2)), len(fs.clip(finds, (0, 0, 10, 10))))
print(len(fs.combine({"finds": finds, "pits": pits})), len(fs.square_cells(pits, 1, "centre")))
print(fs.neighbour_graph(squares, order=2).n_edges)
print(fs.stack([fs.boundary((0, 0, 5, 4), z_range=(0, 1))])["area"].tolist())
print(fs.simulate_points(trenches, points=3, seed=4).geometry.x.round(6).tolist())

mixing = fs.segregation(finds, boundary=trenches, type="type", by="level", seed=3, name="mixing")
print(mixing.tables["summary"][["stratum", "S", "p"]].round(6).values.tolist())
print(mixing.method, mixing.settings.k, list(mixing.headlines()), list(mixing.named_parts()))
print([(part.stratum, part.details["null"].shape) for part in mixing.parts])
joins = fs.join_counts(squares, class_="band", simulations=99)
print(joins.tables["summary"]["p_permutation"].tolist())

model = fs.variogram(pits, value="flakes", transform="log", model="spherical")
surface = model.pipe(fs.kriging, cell=5)
raster = surface.rasters["prediction"]
print(raster.values.shape, raster.extent, round(float(raster.values[3, 3]), 5))
print(len(fs.Raster(raster.values, 0, 0, 1).centres()), len(raster.contours([2.0])) > 0)
ranked = fs.compare_interpolators({"kriged": surface, "idw": fs.idw(pits, value="flakes")})
print(ranked["rmse"].round(5).tolist())
fs.save_hpgl(surface.plot("validation", paper="A3", title="Checked"), "checked.hpgl", "A3")
try:
    fs.density(finds, boundary=trenches, bandwith=1)
except fs.FindspotError as error:
    print(isinstance(error, ValueError))
