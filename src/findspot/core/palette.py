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

# The colour and hatching of each local result.
LOCAL_TYPES: dict[str, tuple[str, str | None]] = {
    "Hot Clump": (BROWN, None),
    "Hot Only": (ORANGE, None),
    "Clump Only (H)": (YELLOW, "////"),
    "Cold Clump": (BLUE, "...."),
    "Cold Only": (SKY, "\\\\\\\\"),
    "Clump Only (C)": (PALE_BLUE, "|||"),
    "Cluster": (BROWN, None),
    "Clump": (ORANGE, None),
    "Outlier": (BLUE, "...."),
    "Outlier in a heterogeneous area": (SKY, "\\\\\\\\"),
    "Outlier in dispersion area": (SKY, "\\\\\\\\"),
    "Dispersed": (GREEN, "+++"),
    "High-High": (BROWN, None),
    "High-Low": (YELLOW, "////"),
    "Low-High": (PALE_BLUE, "|||"),
    "Low-Low": (SKY, None),
    "Hot": (BROWN, None),
    "Cold": (SKY, None),
    "No clusters": (BLANK, None),
    "No cluster": (BLANK, None),
    "Not significant": (BLANK, None),
}
