# Barmose I, a Maglemosian site in Denmark (Blankholm 1991), as analysed by Carrer et al.
#
# The data are not shipped with findspot. They are in the R package archdata (Carlson and Roth,
# GPL >= 2). Save them beside this file with:
#
#   library(archdata); data(BarmoseI.pp); data(BarmoseI.grid)
#   write.csv(BarmoseI.pp, "finds.csv", row.names = FALSE)
#   write.csv(BarmoseI.grid, "grid.csv", row.names = FALSE)
format: 1
title: Barmose I
crs: local
units: m
seed: 1

data:
  finds: {file: finds.csv, x: East, y: North}
  squares: {file: grid.csv, x: East, y: North, cell: 1, anchor: sw}
  cores: {from: finds, where: {Label: Cores}}
  counted: {from: squares, count: {cores: cores}}

boundaries:
  dug: {from: squares}

analyses:
  spacing: {method: kth_neighbour, data: cores, boundary: dug, k: 20, simulations: 999}
  nearest: {method: nearest_neighbour, data: finds, boundary: dug, type: Label}
  mixing: {method: segregation, data: finds, boundary: dug, type: Label,
           types: [Scrapers, Burins], k: 2, dimensions: 2, simulations: 499}
  joins: {method: join_counts, data: counted, presence: cores, order: 2,
          contiguity: queen, weights: row}
  clusters: {method: licd, variant: boots, data: counted, presence: cores, order: 2}
  flakes: {method: variogram, data: squares, value: Debitage, transform: log}
  surface: {method: kriging, variogram: flakes, boundary: dug, cell: 0.25}
