# Simulated data. No such site exists.
format: 1
title: Every method
description: A simulated study that uses every method.
licence: MIT
units: m
seed: 7
figures: {paper: A4, north: 10, pens: 4, formats: [svg]}

data:
  finds: {file: finds.csv, x: east, y: north, depth: depth, label: find, caption: Simulated finds}
  flint: {from: finds, where: {type: Flint, depth: {min: 0.05}}}
  stakes: {file: plan.log}
  both: {from: [flint, stakes]}
  squares: {file: squares.csv, x: east, y: north, cell: 1, anchor: sw}
  counted:
    from: squares
    count: {all: {data: finds, by: type}}
    recode: {band: {column: shell_kg, breaks: [10, 25], labels: [low, middle, high]}}
  honeycomb: {grid: {over: trenches, cell: 2, shape: hexagon}, count: {n: finds}}
  scatter: {simulate: {over: survey, points: 200, clusters: 4, seed: 3}}
  places: {simulate: {over: survey, points: 12, clusters: 0}}
  parcels: {file: parcels.gpkg}
  pits: {file: pits.csv, x: east, y: north}
  sites: {file: sites.csv, x: east, y: north, label: site}

boundaries:
  trenches: {file: trenches.csv, x: east, y: north, ring: ring, z_range: [-0.9, 0]}
  midden: {file: plan.log, layer: outer}
  west: {vertices: [[0, 0], [15, 0], [15, 20], [0, 20]]}
  survey: {rectangle: [-60, -45, 45, 65]}
  hull: {from: finds, hull: concave, buffer: 0.5}

analyses:
  overview: {method: plan, data: finds, type: type, boundary: trenches}
  nearest: {method: nearest_neighbour, data: finds, boundary: trenches, type: type, groups: types,
            k: 2, simulations: 39}
  between: {method: nearest_neighbour, data: finds, area: 400, perimeter: 120, type: type,
            groups: {bone: [Fish bone, Seal bone], stone: [Flint, Pebble]}, neighbours: between,
            null_model: relabel, simulations: 39}
  spacing: {method: kth_neighbour, data: finds, boundary: trenches, outer: midden, k: 5,
            simulations: 39, buffers: [-0.5], other_boundaries: hull}
  mixing: {method: segregation, data: finds, boundary: trenches, type: type, pairwise: true,
           types: [Limpet scoop, Fish bone, Flint], simulations: 99}
  layering: {method: segregation, data: finds, boundary: trenches, type: type, dimensions: 3,
             null_model: random, k: 1, simulations: 19}
  levels: {method: segregation, data: finds, boundary: trenches, type: type, by: level,
           subregions: west, edge_weights: grid, simulations: 39, jobs: 2}
  scales: {method: ripley, data: finds, boundary: trenches, radii: 10, simulations: 19}
  crossed: {method: ripley, data: finds, boundary: trenches, type: type, types: [Flint, Pebble],
            functions: [K, G], null_model: relabel, radii: [0.5, 1, 2], simulations: 19, seed: 2}
  hearths: {method: density, data: finds, boundary: trenches, cell: 0.5, contours: 3}
  spread: {method: centrography, data: finds, boundary: trenches, type: type, simulations: 39}
  pull: {method: gravity, data: sites, size: area_m2, k: 2, sweep: {exponent: [1, 2]}}
  joins: {method: join_counts, data: parcels, class: use, order: 2, simulations: 99}
  patches: {method: licd, variant: bivand, data: parcels, class: use, order: 2}
  knapping: {method: licd, variant: boots, data: counted, presence: all_Flint, window: 3}
  shell: {method: moran, data: squares, value: shell_kg, transform: log, simulations: 99}
  present: {method: moran, data: counted, presence: all, contiguity: rook, simulations: 99}
  flakes: {method: variogram, data: pits, value: flakes, transform: log, directions: [0, 90]}
  surface: {method: kriging, variogram: flakes, boundary: survey, cell: 5, at: places, contours: 3}
  local: {method: kriging, variogram: flakes, nearest: 12, drift: linear, block: 5, at: places}
  weighted: {method: idw, data: pits, value: [flakes, sherds], cell: 5, contours: 3}
  facets: {method: tin, data: pits, value: flakes, transform: sqrt, cell: 5, contours: 3}
  smooth: {method: spline, data: pits, value: flakes, at: places}
  slope: {method: trend, data: pits, value: flakes, degree: 2, at: places}
  advice: {method: sampling, variogram: flakes, boundary: survey, pits: 3}
  trials: {method: sampling, data: scatter, boundary: survey, sizes: 8, spacings: 20, cell: 5,
           placements: 2}
