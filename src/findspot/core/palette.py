"""The colours that figures, QGIS styles and the report's map share."""

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, VERMILLION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW = "#56B4E9", "#CC79A7", "#F0E442"
BLACK, GREY, LIGHT, BLANK = "#000000", "#555555", "#B0B0B0", "#F4F4F4"
PALE_BLUE, BROWN = "#C6E2F5", "#8C2D04"
# The first fills differ in lightness too, so that they stay apart in grey.
FILLS = (BLUE, ORANGE, "#333333", YELLOW, GREEN, SKY, VERMILLION, PURPLE)
INKS = (BLUE, VERMILLION, GREEN, BLACK, PURPLE, SKY, ORANGE)
# Five steps of matplotlib's viridis.
RAMP = ("#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725")
# The colour and hatching of each of some labels.
Colours = dict[str, tuple[str, str | None]]
