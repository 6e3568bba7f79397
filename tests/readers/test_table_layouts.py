"""Tables that are not a header over plain records."""

import numpy as np
import pandas as pd
import pytest

import findspot as fs
from findspot.core.columns import attributes, numbers
from findspot.readers import large
from findspot.readers.tables import read_table
from findspot.study.tables import TableOptions

from helpers import coordinates, said

FINDS = "id,x,y,type\n1,1,1,flint\n2,2,5,bone\n3,6,3,flint\n"
PLACES = [[1, 1], [2, 5], [6, 3]]


@pytest.fixture
def read(tmp_path):
    def read(content, reader=fs.read_points, **options):
        path = tmp_path / "finds.csv"
        path.write_bytes(content.encode())
        return reader(path, **({} if "squares" in options else {"x": "x", "y": "y"}) | options)

    return read


def places(frame):
    return coordinates(frame).tolist()


@pytest.mark.parametrize(("delimiter", "stray"), [(",", '"12,13"'), (";", "12,13"), ("\t", "1,2")])
def test_a_stray_comma_does_not_multiply_other_columns(read, delimiter, stray):
    rows = [["x", "y", "g", "photos"]]
    rows += [[f"10{n}.360", "201.032", "1.250", stray if n == 2 else str(n)] for n in range(6)]
    content = "\n".join(map(delimiter.join, rows))
    assert places(read(content))[0] == [100.36, 201.032]
    assert read(content)["g"].iloc[0] == 1.25
    assert "photos has a decimal comma" in said(lambda: read(content))
    assert ("If it is a list" in said(lambda: read(content))) == (delimiter == ",")


def test_another_columns_mark_is_never_used_in_silence(read):
    doubtful = "x;y;z\n512.345;412.345;45,39\n512.350;412.355;45,41\n"
    with pytest.raises(fs.FindspotError, match="`decimal:`"):
        read(doubtful)
    assert places(read(doubtful, decimal=","))[0] == [512345, 412345]
    by_axis = "x;y\n512.345;4.123.456\n512.350;4.123.466\n"
    assert places(read(by_axis))[0] == [512345, 4123456]
    assert "point is taken as marking thousands" in said(lambda: read(by_axis))


@pytest.mark.parametrize("cells", [("102.360", "102,36"), ("102,360", "102.36")])
def test_one_slip_does_not_multiply_its_own_column(read, cells):
    with pytest.raises(fs.FindspotError, match="one decimal mark"):
        read("x;y\n{0};1\n{0};2\n{1};3\n".format(*cells))


@pytest.mark.parametrize(
    "rows",
    [
        '4,2,5,"\n5,6,3,"\n',
        '4,",5,bone\n5,",3,bone\n',
        '4,2,5,"big\n5,1,1,bone\n6,6,3,nail 2"\n',
        '4,",",bone\n',
    ],
)
def test_stray_quotes_do_not_swallow_records(read, rows):
    with pytest.raises(fs.FindspotError, match="line 5"):
        read(FINDS + rows)


def test_a_cell_may_span_lines_and_a_ditto_repeats(read):
    content = FINDS + '4,2,2,"long,\nthin, grey, worn, old"\n5,3,3,bone\n6,4,4,""""\n'
    assert read(content)["type"].tolist()[3:] == ["long,\nthin, grey, worn, old", "bone", "bone"]
    assert "Ditto marks in type" in said(lambda: read(content))


@pytest.mark.parametrize(
    "foot",
    [
        "Mean,3,3,\n",
        "Moyenne,3.00,3.00,\nSD,2.65,2,\nMax,6,5,\n",
        ",9,9,Total\n",
        "Keskiarvo,3,3,\n",
        "Median,2,3,\nNote,surveyed in 1987 by the county unit,,\n",
    ],
)
def test_summaries_are_set_aside(read, foot):
    assert places(read(FINDS + foot)) == PLACES
    assert "not a record" in said(lambda: read(FINDS + foot))


def test_a_record_at_the_mean_is_kept_and_a_doubtful_one_is_named(read):
    assert len(read(FINDS + "4,3,3,shell\n")) == 4
    assert "'mean' may mark a summary" in said(lambda: read(FINDS + "Mean,30,3,\n"))


@pytest.mark.parametrize(
    "row", ["4,E12.5,N3.5,a", "4,c. 15,c. 6,a", ",~15.5,~6.5,", "4,-15.2 m,6 m,a", "4,lost,lost,a"]
)
def test_a_faulty_record_at_either_end_stops_the_run(read, row):
    with pytest.raises(fs.FindspotError, match=r"must hold numbers.*row 5"):
        read(f"{FINDS}{row}\n")
    with pytest.raises(fs.FindspotError, match=r"must hold numbers.*row 2"):
        read(FINDS.replace("type\n", f"type\n{row}\n"))


def test_a_row_of_units_is_a_remark(read):
    assert places(read(FINDS.replace("type\n", "type\nno.,m (OSGB36),m (OSGB36),\n"))) == PLACES


def test_na_is_no_value_unless_quoted_or_kept(read):
    content = FINDS + '4,2,2,NA\n5,3,3,"NA"\n6,4,4,"a ""NA"" b"\n'
    assert read(content)["type"].fillna("").tolist()[3:] == ["", "NA", 'a "NA" b']
    assert "`missing: []`" in said(lambda: read(content))
    assert read(content, missing=[])["type"].tolist()[3:5] == ["NA", "NA"]


def test_codes_for_no_value(read):
    finds = read("x,y,Zn,t\n1,1,-999.0,?\n2,2,3.5,a\n-999,3,1,a\n", missing=[-999, "?"])
    assert finds[["Zn", "t"]].isna().to_numpy().tolist() == [[True, True], [False, False]]


def test_exponents_of_three_digits(read):
    finds = read("x,y,k,code\n1.5E+002,1,1.835e-002,12E100\n2,2,1,13E100\n")
    assert finds[["x", "k", "code"]].iloc[0].tolist() == [150, 0.01835, "12E100"]


@pytest.mark.parametrize(
    "pair",
    [
        ("1°49'34.2\"W", "51°10'44.0\"N"),
        ("W 1° 49.57'", "N 51° 10.73333'"),
        ("-1º49\N{PRIME}34,2\N{DOUBLE PRIME}", "51º10\N{PRIME}44''"),
        ("1 49 34.2 W", "51:10:44N"),
        ("1d49m34.2sW", "51d10m44s"),
        ("1.826167°W", "51.178889°"),
    ],
)
def test_degrees_minutes_and_seconds(read, pair):
    content = "x;y\n" + ";".join(pair)
    assert read(content)[["x", "y"]].iloc[0].tolist() == pytest.approx(
        [-1.826167, 51.178889], abs=1e-6
    )
    assert read(content).crs.to_epsg() == 32630


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ("51°10'N;1°49'W", {}, "Swap them"),
        ("1°69'W;51°10'N", {}, r"row 2\). Check its degrees"),
        ("1°49'O;51°10'N", {}, "with E or W"),
        ("1°49'W;51°10'N", {"crs": 27700}, "in degrees, but"),
        ("12.5E;3.5N", {}, "must hold numbers"),
    ],
)
def test_faulty_angles(read, row, options, message):
    with pytest.raises(fs.FindspotError, match=message):
        read(f"x;y\n{row}\n", **options)


@pytest.mark.parametrize("form", [(",", "."), (";", ","), (" ", "."), ("\t", ",")])
def test_a_table_with_no_header(read, form):
    content = "1|2.5|3.25|FIND\n2|3|4.5|FIND\n3|2|3|STN\n".replace(".", form[1])
    content = content.replace("|", form[0])
    expected = [[2.5, 3.25], [3, 4.5], [2, 3]]
    assert places(read(content, x=2, y=3)) == expected
    assert "`header: false`" in said(lambda: read(content, x="column_2", y="column_3"))
    assert places(read("Job\n" + content, x=2, y=3, header=False)) == expected
    named = read(content, header=["id", "x", "y", "code"])
    assert named["code"].to_dict() == {1: "FIND", 2: "FIND", 3: "STN"}


def test_numbers_can_be_a_header(read):
    assert places(read("0,1\n2.5,3.5\n4.5,5.5\n", x=0, y=1)) == [[2.5, 3.5], [4.5, 5.5]]
    with pytest.raises(fs.FindspotError, match="`header: true` or `header: false`"):
        read("10,20\n11,25\n13,22\n", x=1, y=2)
    assert len(read("10,20\n11,25\n13,22\n", x=10, y=20, header=True)) == 2


@pytest.mark.parametrize(("gap", "right"), [(",,", "E1:G"), (",", "D1:F")])
def test_tables_side_by_side(read, tmp_path, gap, right):
    content = "x,y,Ca|x,y,OM\n1,1,2|11,12,5\n,,|13,14,6\n".replace("|", gap)
    with pytest.raises(fs.FindspotError, match=f"two tables.*`range: A1:C` or `range: {right}`"):
        read(content)
    with pytest.raises(fs.FindspotError, match="two tables"):
        read_table(tmp_path / "finds.csv", TableOptions())
    assert places(read(content, range="A1:C")) == [[1, 1]]
    assert read(content, range=right)["OM"].to_dict() == {2: 5, 3: 6}


def test_unlike_tables_side_by_side_are_a_warning(read):
    assert "two tables" in said(lambda: read("x,y,,level,count\n1,1,,A,2\n2,2,,,\n"))


def test_a_range_far_down_keeps_the_row_numbers(read):
    content = "a,b\n" + "1,2\n" * 150 + FINDS + "other,table,of,five,cells\n"
    assert read(content, range="B152:C155").index.tolist() == [153, 154, 155]
    with pytest.raises(fs.FindspotError, match="no table in H1:J9"):
        read(content, range="H1:J9")
    with pytest.raises(fs.FindspotError, match="backwards"):
        read(content, range="C9:A1")


def merged_workbook(path, rows, merges):
    import openpyxl
    from odf import opendocument, table, text

    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    if path.suffix == ".xlsx":
        return book.save(path)
    spans = {(one.min_row, one.min_col): one.size for one in book.active.merged_cells.ranges}
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="A")
    for number, row in enumerate(rows, 1):
        sheet.addElement(line := table.TableRow())
        for place, value in enumerate(row, 1):
            span = spans.get((number, place), {"rows": 1, "columns": 1})
            cell = table.TableCell(
                numberrowsspanned=span["rows"], numbercolumnsspanned=span["columns"]
            )
            if value is not None:
                cell.setAttribute("valuetype", "string")
                cell.addElement(text.P(text=str(value)))
            line.addElement(cell)
    document.spreadsheet.addElement(sheet)
    return document.save(path)


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_merged_cells(tmp_path, ending):
    path = tmp_path / f"finds.{ending}"
    rows = [
        ["Level", "Place", None, "Type"],
        [None, "x", "y", None],
        ["Upper", 1, 1, "flint"],
        [None, 2, 5, None],
        ["Lower", 6, 3, "bone"],
        [None, None, None, None],
    ]
    merged_workbook(path, rows, ["A1:A2", "B1:C1", "D1:D2", "A3:A4", "A5:A6", "B5:B6", "C5:C6"])
    finds = fs.read_points(path, x="x", y="y")
    assert places(finds) == PLACES
    assert finds["Level"].tolist() == ["Upper", "Upper", "Lower"]
    assert finds["Type"].isna().tolist() == [False, True, False]
    assert list(read_table(path, TableOptions())[0]) == ["Level", "x", "y", "Type"]
    assert places(fs.read_points(path, x=1, y=2, range="B4:C5", header=False)) == PLACES[1:]


def test_repeated_names_take_their_merged_heading(tmp_path):
    rows = [["Start", None, "End", None], ["x", "y", "x", "y"], [1, 2, 3, 4], [5, 6, 7, 8]]
    merged_workbook(path := tmp_path / "bones.xlsx", rows, ["A1:B1", "C1:D1"])
    assert places(fs.read_points(path, x="End x", y="End y")) == [[3, 4], [7, 8]]


def test_a_heading_of_two_rows_in_text(read, tmp_path):
    assert read("Find,Place,,Type\n,x,y,\n1,1.5,2,flint\n")["Type"].tolist() == ["flint"]
    assert list(read_table(tmp_path / "finds.csv", TableOptions())[0]) == ["Find", "x", "y", "Type"]


SOIL = "x;y;Zn;size\n1;1;<0,5;<2\n2;2;1,5;2-5\n3;3;< 2;>5\n"


@pytest.mark.parametrize(
    ("rule", "factor"),
    [("half", 0.5), ("zero", 0), ("limit", 1), ("missing", np.nan), ({"zn": "root2"}, 0.5**0.5)],
)
def test_values_below_a_detection_limit(read, rule, factor):
    soil = read(SOIL, below_limit=rule)
    np.testing.assert_allclose(soil["Zn"], [0.5 * factor, 1.5, 2 * factor])
    assert soil["size"].tolist() == ["<2", "2-5", ">5"]
    assert "2 values below a detection limit" in said(lambda: read(SOIL, below_limit=rule))


def test_a_limit_needs_a_rule_and_a_number(read, tmp_path):
    with pytest.raises(fs.FindspotError, match="`below_limit: half`"):
        numbers(read(SOIL), "Zn")
    with pytest.raises(fs.FindspotError, match=r"not given \(row 4\)"):
        read(SOIL.replace("< 2", "<LOD"), below_limit="half")
    read(SOIL, crs=27700).to_file(path := tmp_path / "soil.gpkg")
    assert fs.read_points(path, below_limit="half")["Zn"].tolist() == [0.25, 1.5, 1]


CATALOGUE = "square,dx,dy\nA1,10,20\nb 12,50,100\n3C,0,75\n,5,5\n"
GRID = {"column": "square", "size": 1, "letters": "east", "numbers": "north"}
OFFSETS = {"offsets": ["dx", "dy"], "offset_scale": 0.01}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [[0.5, 0.5], [1.5, 11.5], [2.5, 2.5]]),
        (OFFSETS, [[0.1, 0.2], [1.5, 12], [2, 2.75]]),
        (
            OFFSETS | {"letters": "south", "numbers": "west", "offsets_from": "nw"},
            [[-0.9, -0.2], [-11.5, -2], [-3, -2.75]],
        ),
        (
            {"size": 2, "first": "B2", "origin": [100, 200], "alphabet": "ABDC"},
            [[99, 199], [101, 221], [105, 203]],
        ),
    ],
)
def test_positions_from_squares(read, settings, expected):
    assert places(read(CATALOGUE, squares=GRID | settings)) == expected


@pytest.mark.parametrize("anchor", ["sw", "ne", "centre"])
def test_named_squares_as_cells(read, anchor):
    grid = GRID | {"numbers": "south"}
    cells = read(CATALOGUE, fs.read_polygons, squares=grid, cell=1, anchor=anchor)
    assert cells.bounds.iloc[1].tolist() == [1, -12, 2, -11]


def test_doubtful_squares(read):
    for content, settings, message in [
        (CATALOGUE, {"offsets": ["dx", "dy"]}, "`offset_scale: 0.01`"),
        (CATALOGUE + "B12a,1,1\n", {}, r"'B12a' in square .*\(row 6\)"),
        (CATALOGUE, {"numbers": "west"}, "right angles"),
        (CATALOGUE, OFFSETS | {"numbers": "south"}, "`offsets_from`"),
    ]:
        with pytest.raises(fs.FindspotError, match=message):
            read(content, squares=GRID | settings)
    assert "letter I" in said(lambda: read("square,n\nH1,1\nJ1,2\n", squares=GRID))


LATE = [
    "",
    "101.5|2.5|5|NA|1",
    '101.5|2.5|5|"NA"|1',
    '101.5|2.5|"12,13"|flint|"1,234"',
    '101.5|2.5|5|"|1\n101.5|2.5|6|"|1',
    '101.5|2.5|5|nail 2"|1\n101.5|2.5|6|nail 3"|1',
    '101.5|2.5|5|"two\nlines"|1',
    '101.5|2.5|5|"a" |1',
    "101.5|2.5|1.1|flint|1\n101.5|2.5|1.10|flint|1",
    "101.5|1.5e-002|5|flint|<2",
    "101.5|-999|  007|ditto|1",
    "101.5|0.1234567890123456789|5|flint|1",
    " | | | | ",
    "x|y|number|type|level",
    "c. 3|c. 4|5|flint|1",
]


@pytest.mark.parametrize("late", LATE)
@pytest.mark.parametrize(
    ("delimiter", "mark", "end", "options"),
    [
        (",", ".", "\n", {}),
        (";", ",", "\r\n", {"missing": [-999], "below_limit": "half"}),
        ("\t", ".", "\n", {"header": ["x", "y", "number", "type", "level"]}),
    ],
)
def test_the_quick_reader_agrees_with_the_careful_one(
    read, monkeypatch, late, delimiter, mark, end, options
):
    values = np.random.default_rng(1).uniform(100, 190, (600, 2))
    rows = [f"{x:.3f}|{y:.2f}|{n}|flint|{n % 3}" for n, (x, y) in enumerate(values)]
    rows = ["x|y|number|type|level"] * ("header" not in options) + rows + [late] * bool(late)
    content = "\n".join([*rows, "103.500|4.5|6|bone|2\n"])
    content = content.replace(".", mark).replace("|", delimiter).replace("\n", end)

    def outcome():
        try:
            frames = []
            return said(lambda: frames.append(attributes(read(content, **options)))), frames[0]
        except fs.FindspotError as error:
            return str(error), pd.DataFrame()

    careful, results, parse = outcome(), [], large.parse_large
    monkeypatch.setattr(large, "SMALLEST", 0)
    monkeypatch.setattr(large, "_SAMPLE", 8000)
    monkeypatch.setattr(
        large, "parse_large", lambda *all: results.append(parse(*all)) or results[0]
    )
    quick = outcome()
    assert late or results[0]["y"].dtype == float
    assert quick[0] == careful[0]
    pd.testing.assert_frame_equal(quick[1], careful[1], check_exact=True)


def test_a_gis_export_that_repeats_its_coordinates_is_one_table(read, tmp_path):
    frame = read("X,Y,site,x,y,sherds\n1,2,A,41.5,52.5,7\n3,4,B,43.5,54.5,9\n")
    assert places(frame) == [[41.5, 52.5], [43.5, 54.5]]
    assert frame["site"].tolist() == ["A", "B"]
    (tmp_path / "copy.csv").write_text("X,Y,site,X,Y,sherds\n1,2,A,1.00,2.00,7\n3,4,B,3,4,9\n")
    assert read_table(tmp_path / "copy.csv", TableOptions())[0]["sherds"].tolist() == [7, 9]
    with pytest.raises(fs.FindspotError, match="two tables"):
        read("X,Y,Ca,x,y,OM\n1,2,3,4,5,6\n,,,7,8,9\n")


LETTERED = """# Trench 2, second day
  6 Edge of the pit
  7 1_GR  X  3513.037 Y 5279.881 Z 399.563
  8 burnt bone  X  3513.116 Y -5279.877 Z 399.590 sieved
  9 POT   X  3513.611 Y 5279.344
"""


def test_coordinates_that_follow_their_letters(read):
    frame = read(LETTERED)
    assert places(frame) == [[3513.037, 5279.881], [3513.116, -5279.877], [3513.611, 5279.344]]
    assert frame["code"].to_dict() == {3: "1_GR", 4: "burnt bone", 5: "POT"}
    assert frame["Z"].tolist()[:2] == [399.563, 399.59]
    assert "1 of 4 rows set aside" in said(lambda: read(LETTERED))
    with pytest.raises(fs.FindspotError, match=r"'35l3.0' \(row 6\)"):
        read(LETTERED + "10 POT X 35l3.0 Y 5279.1\n11 POT X 3513.2 Y 5279.2\n")


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_letters_in_a_remark_leave_a_table_as_it_is(read, delimiter):
    content = "x,y,note\n" + "1,2,was X 3.5 Y 4.5\n" * 3
    assert places(read(content.replace(",", delimiter))) == [[1, 2]] * 3


def test_a_few_impossible_latitudes_are_named(read):
    content = "x,y\n" + "7.8,35.1\n" * 20 + "7.9,35172219\n"
    with pytest.raises(fs.FindspotError, match=r"\(7.9, 35172219\) \(row 22\)"):
        read(content, crs="EPSG:4326")
