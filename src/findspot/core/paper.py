"""The HP 7475A's units and sheets, which also set the size of every figure."""

# The nominal figure is 40, which would draw a plan 0.5% small.
UNITS_PER_MM = 40.2
UNITS_PER_INCH = UNITS_PER_MM * 25.4
LIMITS = {"A4": (11040, 7721), "A3": (16158, 11040), "A": (10365, 7962), "B": (16640, 10365)}
SELECTORS = {"A4": "PS4", "A3": "PS0", "A": "PS4", "B": "PS0"}


def inches(paper: str) -> tuple[float, float]:
    """The width and height that the pen can reach."""
    width, height = LIMITS[paper]
    return width / UNITS_PER_INCH, height / UNITS_PER_INCH
