"""The variogram with its model, the values behind it, and its directions."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from findspot.core import palette
from findspot.figures import style
from findspot.figures.page import Page
from findspot.methods.results import Part
from findspot.methods.surfaces.variogram.details import Details

_MOST_CLOUD = 5000


def main(page: Page, part: Part[Details]) -> None:
    """The lags and the model, with nugget, sill, range and sample variance marked."""
    (axes,) = page.panels(height=0.7)
    lags, row = part.tables["lags"].dropna(), part.tables["model"].iloc[0]
    model, reach = part.details["model"], lags["upper"].max()
    axes.plot(lags["distance"], lags["gamma"], "ok", label="Lags, with number of pairs")
    for distance, gamma, pairs in lags[["distance", "gamma", "pairs"]].to_numpy()[:30]:
        offset: style.Look = {"xytext": (0, 6), "textcoords": "offset points", "fontsize": 6.5}
        axes.annotate(f"{pairs:,.0f}", (distance, gamma), ha="center", **offset)
    distances = np.linspace(0, reach, 200)
    label = f"{row['type'].capitalize()} model" + (", major axis" if model.ratio < 1 else "")
    axes.plot(distances, model(distances), color=palette.BLUE, label=label)
    if model.ratio < 1:
        across = model(distances, model.angle + 90)
        axes.plot(distances, across, color=palette.SKY, label="Minor axis")
    _mark_parameters(axes, row, reach, lags["gamma"].max())
    _label(axes, page, part)
    style.legend(axes, beside=True)


def _mark_parameters(axes: Axes, row: pd.Series, reach: float, highest: float) -> None:
    nugget = f"Nugget {row['nugget']:.3g}"
    axes.plot(0, row["nugget"], "s", color=palette.PURPLE, clip_on=False, label=nugget)
    variance = f"Sample variance {row['sample_variance']:.3g}"
    axes.axhline(row["sample_variance"], color=palette.GREY, linestyle=":", label=variance)
    marks = (
        (axes.axhline, "Sill", row["sill"], 2 * highest, palette.VERMILLION, "--"),
        (axes.axvline, "Practical range", row["practical_range"], 1.3 * reach, palette.GREEN, "-."),
    )
    for line, name, value, limit, colour, dashes in marks:
        if value <= limit:
            line(value, color=colour, linestyle=dashes, label=f"{name} {value:.3g}")
        elif np.isfinite(value):
            axes.plot([], [], " ", label=f"{name} {value:.3g}, off the chart")


def _label(axes: Axes, page: Page, part: Part[Details]) -> None:
    axes.margins(y=0.1)
    axes.set(xlabel=f"Distance ({page.units})", xlim=(0, None), ylim=(0, None))
    axes.set_ylabel(style.brief(f"Semivariance of {part.details['transform'].label}", 50))


def values(page: Page, part: Part[Details]) -> None:
    """Histograms before and after the transform, and the cloud."""
    transform = part.details["transform"]
    histograms = {transform.quantity: part.details["original"]}
    histograms[transform.label] = part.details["values"]
    *panels, last = page.panels(len(histograms) + 1, height=0.5)
    for axes, (label, numbers) in zip(panels, histograms.items(), strict=True):
        axes.hist(numbers, 20, facecolor=palette.PALE_BLUE, edgecolor=palette.BLUE, linewidth=0.5)
        axes.set(xlabel=style.brief(label, 40), ylabel="Samples")
    cloud = part.tables["cloud"]
    shown = cloud.iloc[:: -(-len(cloud) // _MOST_CLOUD)]
    last.plot(shown["distance"], shown["gamma"], ".", color=palette.BLUE, markersize=1.5, mew=0)
    last.set_title(f"Cloud of {len(shown):,} pairs")
    _label(last, page, part)


def directions(page: Page, part: Part[Details]) -> None:
    """The lags and the model in each direction."""
    if "directional" not in part.tables:
        return
    (axes,) = page.panels(height=0.7)
    table = part.tables["directional"]
    distances = np.linspace(0, table["upper"].max(), 200)
    for number, (direction, rows) in enumerate(table.dropna().groupby("direction")):
        look, label = style.marker_style(number), f"{direction:g} degrees from north"
        axes.plot(rows["distance"], rows["gamma"], ":", label=label, **look)
        if part.details["model"].ratio < 1:
            axes.plot(distances, part.details["model"](distances, direction), color=look["color"])
    if part.details["model"].ratio == 1:
        axes.plot(distances, part.details["model"](distances), color=palette.GREY, label="Model")
    _label(axes, page, part)
    style.legend(axes, beside=True)


FIGURES = {"": main, "values": values, "directions": directions}
