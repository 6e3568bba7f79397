import ezdxf
import numpy as np
import pytest

import findspot as fs

from helpers import coordinates, said

PLACES = [[2.5, 3.0], [8.0, 1.0], [6.0, 7.25]]
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


@pytest.fixture
def drawing():
    drawing = ezdxf.new(units=6)
    cross = drawing.blocks.new("Cross")
    cross.add_line((-0.1, 0), (0.1, 0))
    cross.add_line((0, -0.1), (0, 0.1))
    return drawing


@pytest.fixture
def saved(drawing, tmp_path):
    def saved(form="asc"):
        drawing.saveas(tmp_path / "plan.dxf", fmt=form)
        return tmp_path / "plan.dxf"

    return saved


def test_labels_and_dimensions_are_not_finds(drawing, saved):
    model = drawing.modelspace()
    for x, y in PLACES:
        model.add_point((x, y))
        model.add_text("SF").set_placement((x + 0.1, y))
        model.add_mtext("flint").set_location((x, y + 0.1))
    model.add_aligned_dim(PLACES[0], PLACES[1], 1).render()
    assert coordinates(fs.read_points(saved())).tolist() == PLACES
    assert "7 of 10 rows set aside: a label" in said(lambda: fs.read_points(saved()))


def test_a_layer_of_text_alone_gives_points_and_says_so(drawing, saved):
    for place in PLACES:
        drawing.modelspace().add_mtext(r"{\fArial|b1;Gefäß}").set_location(place)
    assert fs.read_points(saved())["Text"].tolist() == ["Gefäß"] * 3
    assert "holds only text" in said(lambda: fs.read_points(saved()))


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_symbol_is_its_insertion_point_with_its_attributes(drawing, saved, form):
    for number, (x, y) in enumerate(PLACES):
        symbol = drawing.modelspace().add_blockref("Cross", (x, y, 5), {"rotation": 30})
        symbol.add_attrib("NO", f"00{number}", (x + 1, y + 1))
        symbol.add_attrib("MASS", f"{number}.5", (x + 1, y + 2))
    finds = fs.read_points(saved(form))
    assert coordinates(finds, 3).tolist() == [[*place, 5] for place in PLACES]
    assert finds["NO"].tolist() == ["000", "001", "002"]
    assert finds["MASS"].tolist() == [0.5, 1.5, 2.5] and set(finds["Block"]) == {"Cross"}


def test_mirrored_and_arrayed_symbols(drawing, saved):
    model = drawing.modelspace()
    model.add_blockref("Cross", (-4, 1), {"extrusion": (0, 0, -1)})
    model.add_blockref("Cross", (10, 10)).grid(size=(1, 2), spacing=(1, 3))
    assert coordinates(fs.read_points(saved())).tolist() == [[4, 1], [10, 10], [13, 10]]


def test_a_symbol_on_a_point_is_one_find(drawing, saved):
    model = drawing.modelspace()
    for height in (1, 2):
        model.add_point((3, 4, height))
    for height in (2, 1):
        model.add_blockref("Cross", (3, 4, height)).add_attrib("NO", f"at {height}")
    assert fs.read_points(saved())["NO"].tolist() == ["at 1", "at 2"]


def test_blocks_that_hold_a_plan_are_opened(drawing, saved):
    scatter, trench = drawing.blocks.new("Scatter"), drawing.blocks.new("Trench")
    for place in PLACES:
        scatter.add_blockref("Cross", place)
    trench.add_lwpolyline(SQUARE, close=True)
    trench.add_text("Trench 1")
    drawing.modelspace().add_blockref("Scatter", (100, 0), {"layer": "finds"})
    drawing.modelspace().add_blockref("Trench", (100, 0), {"layer": "edge", "xscale": 2})
    finds = fs.read_points(saved(), layer="finds")
    np.testing.assert_allclose(coordinates(finds), np.add(PLACES, (100, 0)))
    assert fs.read_boundary(saved(), layer="edge")["area"].item() == 200


def test_the_sheet_and_hatching_are_not_part_of_the_plan(drawing, saved):
    drawing.modelspace().add_lwpolyline(SQUARE, close=True)
    drawing.modelspace().add_hatch().paths.add_polyline_path(SQUARE)
    drawing.paperspace().add_lwpolyline(np.multiply(SQUARE, 30) - 5, close=True)
    assert fs.read_boundary(saved())["area"].item() == 100
    assert fs.read_polygons(saved()).area.tolist() == [100]


def test_the_unit_of_a_drawing_is_never_ignored_in_silence(drawing, saved):
    drawing.modelspace().add_lwpolyline(np.multiply(SQUARE, 1000), close=True)
    assert "$INSUNITS" not in said(lambda: fs.read_boundary(saved()))
    drawing.units = 4
    assert "`units: mm`" in said(lambda: fs.read_boundary(saved()))
    assert "$INSUNITS" not in said(lambda: fs.read_boundary(saved(), units="m"))
    assert fs.read_boundary(saved(), units="mm")["area"].item() == 100


def test_arcs_and_repeated_lines_close_an_outline(drawing, saved):
    model = drawing.modelspace()
    arc = model.add_arc((38.95, 8.473), 5, 61.645, 169.876)
    for end in (arc.start_point, arc.end_point, arc.end_point):
        model.add_line((38.95, 8.473), end.round(6))
    sector = np.radians(169.876 - 61.645) * 25 / 2
    assert fs.read_boundary(saved())["area"].item() == pytest.approx(sector, rel=1e-3)


def test_a_real_gap_needs_snap_and_the_message_names_the_layer(drawing, saved):
    drawing.modelspace().add_lwpolyline([*SQUARE, (0, 0.02)], dxfattribs={"layer": "Edge"})
    with pytest.raises(fs.FindspotError, match=r"layer Edge: The outline is open.*`snap:`"):
        fs.read_boundary(saved(), layer="Edge")
    assert fs.read_boundary(saved(), snap=0.05)["area"].item() == 100


def test_a_repair_names_its_own_row(drawing, saved):
    for ring in (SQUARE, np.add(SQUARE, 20), [(50, 0), (51, 1), (51, 0), (50, 1)]):
        drawing.modelspace().add_lwpolyline(ring, close=True)
    for read in (fs.read_polygons, fs.read_boundary):
        assert "invalid polygon (row 3;" in said(lambda read=read: read(saved()))


@pytest.mark.parametrize(
    ("page", "name"),
    [("1252", "Kůň".encode()), ("1250", "Kůň".encode("cp1250")), ("1252", rb"K\U+016F\U+0148")],
)
def test_layer_names_in_any_encoding(tmp_path, page, name):
    tags = f"0 SECTION 2 HEADER 9 $DWGCODEPAGE 3 ANSI_{page} 0 ENDSEC 0 SECTION 2 ENTITIES "
    tags += "0 POINT 8 NAME 10 1 20 2 0 ENDSEC 0 EOF"
    (tmp_path / "a.dxf").write_bytes(tags.replace(" ", "\r\n").encode().replace(b"NAME", name))
    assert fs.read_points(tmp_path / "a.dxf", layer="Kůň")["Layer"].tolist() == ["Kůň"]


def test_a_drawing_that_is_cut_short_is_refused(drawing, saved):
    for place in PLACES:
        drawing.modelspace().add_point(place)
    content = (path := saved()).read_bytes()
    path.write_bytes(content[: content.rindex(b"AcDbPoint")])
    with pytest.raises(fs.FindspotError, match="cut short"):
        fs.read_points(path)


def test_each_area_of_one_hatch_is_an_object(drawing, saved):
    hatch = drawing.modelspace().add_hatch()
    for place in PLACES:
        hatch.paths.add_polyline_path(np.add(place, np.divide(SQUARE, 20) - 0.25))
    assert sorted(coordinates(fs.read_points(saved(), centroids=True)).tolist()) == sorted(PLACES)
    assert "Each of those 3 areas" in said(lambda: fs.read_polygons(saved()))


def test_a_hatch_keeps_its_hole_and_closes_a_hairline_gap(drawing, saved):
    holed, loose = (drawing.modelspace().add_hatch() for _ in range(2))
    holed.paths.add_polyline_path(SQUARE)
    holed.paths.add_polyline_path(np.divide(SQUARE, 5) + 4)
    for shift in (20, 40):
        path, corners = loose.paths.add_edge_path(), np.add(SQUARE, shift)
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            path.add_line(start, end + 0.001)
    assert fs.read_polygons(saved()).area.tolist() == pytest.approx([96, 100, 100], abs=0.1)
