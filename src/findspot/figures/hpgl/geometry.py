"""Clipping and hatching, which the plotter cannot do for polygons itself."""

import numpy as np
import shapely

Box = tuple[float, float, float, float]


def clip_lines(lines: list[np.ndarray], box: Box) -> list[np.ndarray]:
    """The parts of some polylines that lie in a box."""
    if not lines:
        return []
    low, high = np.array(box[:2]) - 0.5, np.array(box[2:]) + 0.5
    vertices = np.concatenate(lines)
    starts = np.cumsum([0, *map(len, lines[:-1])])
    whole = np.logical_and.reduceat(((vertices >= low) & (vertices <= high)).all(axis=1), starts)
    kept = [line for line, inside in zip(lines, whole, strict=True) if inside]
    crossing = [shapely.LineString(lines[i]) for i in np.flatnonzero(~whole) if len(lines[i]) > 1]
    pieces = shapely.get_parts(shapely.clip_by_rect(crossing, *low, *high)) if crossing else []
    return kept + [shapely.get_coordinates(piece) for piece in pieces if not piece.is_empty]


def hatch(rings: list[np.ndarray], angle: float, spacing: float, box: Box) -> list[np.ndarray]:
    """Parallel strokes over the part of a box that the rings wind round.

    The lines belong to one grid for the whole sheet, so those of adjacent shapes join up.
    """
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    turn = np.array([[cosine, -sine], [sine, cosine]])
    first = np.concatenate(rings) @ turn
    second = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings]) @ turn
    corners = np.array([(x, y) for x in box[::2] for y in box[1::2]]) @ turn
    ends = np.sort([first[:, 1], second[:, 1]], axis=0)
    low, high = np.ceil(np.clip(ends, corners[:, 1].min(), corners[:, 1].max()) / spacing)
    crossings = (high - low).astype(int)
    edge = np.repeat(np.arange(len(first)), crossings)
    if not len(edge):
        return []
    y = (low[edge] + np.arange(len(edge)) - (np.cumsum(crossings) - crossings)[edge]) * spacing
    run, rise = (second - first)[edge].T
    x = np.round(first[edge, 0] + (y - first[edge, 1]) * run / rise, 3)
    order = np.lexsort((x, y))
    x, y, winding = x[order], y[order], np.cumsum(np.sign(rise)[order])
    # Where two shapes meet, the winding drops to 0 over no distance, and the stroke goes on.
    inside = winding != 0
    inside[:-1] |= (np.diff(y) == 0) & (np.diff(x) < 1)
    change = np.diff(inside, prepend=False)
    strokes = np.column_stack([x[change], y[change]]).reshape(-1, 2, 2) @ turn.T
    return clip_lines(list(strokes), box)
