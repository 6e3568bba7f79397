import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import findspot as fs
from findspot.core.columns import attributes, classes
from findspot.readers import large
from findspot.readers.headers import Search

from helpers import coordinates, said

ROWS = [
    ["find", "East", "North", "Type"],
    ["007", "1012.5", "20.25", "Céramique"],
    ["008", "1013.75", "21.5", "No"],
    ["012", "1011.25", "19.75", "None"],
]
PLACES = [[1012.5, 20.25], [1013.75, 21.5], [1011.25, 19.75]]


def text(rows=ROWS, delimiter=",", **options):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return buffer.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, name="finds.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fs.read_points(path, **{"x": "East", "y": "North"} | options)

    return read


SAVED = {
    "plain": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(delimiter="\t").encode("utf-16"),
    "UTF-16 unmarked": text().encode("utf-16-le"),
    "Windows-1252": text().encode("cp1252"),
    "CRLF": text().replace("\n", "\r\n"),
    "CR": text().replace("\n", "\r"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "thousands": text(delimiter=";").replace("101", "1,01"),
    "thousands and decimal commas": text(delimiter=";").replace(".", ",").replace("101", "1.01"),
    "spaced thousands": text().replace("101", "1\N{NO-BREAK SPACE}01"),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "padded": text().replace(",", " , "),
    "spaces": text(delimiter=" "),
    "title": "Finds from trench 1, 1987\n\n" + text(),
    "padded title": "Finds,,,\n,,,\n" + text() + ",,,\n",
    "Excel's hint": "sep=;\n" + text(delimiter=";"),
    "empty rows": text().replace("\n", "\n\n"),
    "unnamed first column": text([[n or "", *row] for n, row in enumerate(ROWS)]),
    "other case": text().replace("East,North", " EAST,north "),
    "footnote": text() + "Total,three finds,,\n",
    "end-of-file mark": text() + "\x1a",
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_saved_reads_as_the_clean_one(read, form):
    finds = read(SAVED[form])
    assert coordinates(finds).tolist() == PLACES
    assert finds["find"].tolist() == ["007", "008", "012"]
    assert finds["Type"].tolist() == ["Céramique", "No", "None"]


def write_workbook(path, sheets):
    if path.suffix == ".xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
        return book.save(path)
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, ending):
    path = tmp_path / f"finds.{ending}"
    # The last easting was typed with a decimal comma, so the sheet holds it as text.
    body = [[row[0], *place, row[3]] for row, place in zip(ROWS[1:], PLACES, strict=True)]
    body[2][1] = "1011,25"
    write_workbook(
        path,
        {"Notes": [["Dug", "by"], [1, 2]], "A": [["Title", "", "", ""], [""] * 4, ROWS[0], *body]},
    )
    finds = fs.read_points(path, x="East", y="North")
    assert coordinates(finds).tolist() == PLACES
    assert finds["find"].tolist() == ["007", "008", "012"]
    assert finds.index.tolist() == [4, 5, 6]

    write_workbook(path, {"A": ROWS, "B": ROWS[:3]})
    with pytest.raises(fs.FindspotError, match=r"`sheet:`. Choose from: A, B"):
        fs.read_points(path, x="East", y="North")
    assert len(fs.read_points(path, x="East", y="North", sheet="b")) == 2


def test_any_script(read):
    rows = [["東", "Север", "نوع"], [1, 2, "石器"], [3, 4, "Κεραμική"]]
    assert read(text(rows), x="東", y="север")["نوع"].tolist() == ["石器", "Κεραμική"]


def test_a_guessed_code_page_is_reported_and_can_be_given(read):
    content = text().replace("Céramique", "Střep").encode("cp1250")
    assert "set `encoding:`" in said(lambda: read(content))
    assert read(content, encoding="cp1250")["Type"].iloc[0] == "Střep"


@pytest.mark.parametrize("missing", ["", "NA", "n/a", "#N/A", "?", "-", "NULL", "NaN"])
def test_a_row_with_no_position_is_reported(read, missing):
    content = text().replace("21.5", missing)
    assert read(content).index.tolist() == [2, 4]
    assert "1 of 3 rows set aside: no position (row 3)" in said(lambda: read(content))


def test_a_row_of_totals_is_set_aside_only_if_it_adds_up(read):
    totalled = text([*ROWS, ["Total", "3037.5", "61.5", ""]])
    assert coordinates(read(totalled)).tolist() == PLACES
    assert "total, not a record" in said(lambda: read(totalled))
    assert len(read(text([*ROWS, ["Total station", "1010", "20", ""]]))) == 4


def test_a_doubtful_comma_needs_the_decimal_key(read):
    content = "East;North\n1,234;2,345\n3,456;4,567\n"
    with pytest.raises(fs.FindspotError, match=r"finds.csv: .*'1,234' \(rows 2, 3\).*`decimal:`"):
        read(content)
    assert coordinates(read(content, decimal=","))[0].tolist() == [1.234, 2.345]
    assert coordinates(read(content, decimal="."))[0].tolist() == [1234, 2345]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("21.5", "21.5a"), r"'21.5a' \(row 3\)"),
        (text().replace("East", "Est"), "no column 'East'. Did you mean 'Est'"),
        (text().replace("Type", "East"), "Two columns are called 'East'"),
        (text().replace("21.5", "21,5"), "Row 3 has 5 cells, but the header has 4"),
        (text().replace(",No\n", ',"No\n'), "quotation marks"),
        ("", "empty"),
        (text(ROWS[:1]), "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 40, "an image"),
        (b"\x01\x02\0\0\0\x03\x04" + b"x" * 40, "not text"),
    ],
)
def test_a_faulty_table_is_refused_with_the_cause(read, content, message):
    with pytest.raises(fs.FindspotError, match=rf"(?s)^finds.csv: .*{message}"):
        read(content)


def test_labels_that_differ_in_case_or_spaces_are_one_type(read):
    finds = read("East,North,T,C\n1,1,Flint,1.1\n2,2,flint ,1.10\n3,3,Flint,1.1\n4,4,Bone,2\n")
    assert list(classes(finds, "T")) == ["Flint", "Flint", "Flint", "Bone"]
    assert "'Flint' = 'flint'" in said(lambda: classes(finds, "T"))
    assert finds["C"].tolist() == ["1.1", "1.10", "1.1", "2"]


WORDS = st.text(st.characters(categories=("L", "N", "P", "S", "Zs")), max_size=8).map(
    lambda word: f"a{word}z"
)
NUMBERS = st.decimals(-(10**7), 10**7, places=2).map(float)


@given(
    rows=st.lists(st.tuples(NUMBERS, NUMBERS, WORDS), min_size=1, max_size=12),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_any_table_comes_back_as_written(read, rows, delimiter, mark, encoding, end):
    cells = [[f"{x:.2f}".replace(".", mark), f"{y:.2f}".replace(".", mark), w] for x, y, w in rows]
    content = text([["East", "North", "note"], *cells], delimiter).replace("\n", end)
    finds = read(content.encode(encoding), crs="local")
    assert coordinates(finds).tolist() == [[x, y] for x, y, _ in rows]
    assert finds["note"].tolist() == [word for _, _, word in rows]


@given(st.binary(max_size=200) | st.text('0123456789,;."\n\r\t -eE', max_size=80).map(str.encode))
def test_any_bytes_give_points_or_a_message(read, content):
    try:
        finds = read(b"East,North\n" + content)
    except fs.FindspotError as error:
        assert str(error).startswith("finds.csv: ")
    else:
        assert np.isfinite(coordinates(finds)).all()


LATE_SURPRISES = {
    "none": "",
    "identifier": "1.5,2.5,007,flint,1\n",
    "missing": "1.5,NA,5,,\n",
    "word": "1.5,2.5,about 3,flint,1\n",
    "quoted": '1.5,2.5,5,"flint, burnt",1\n',
    "empty row": "\n1.5,2.5,5,flint,1\n",
    "row of commas": ",,,,\n1.5,2.5,5,flint,1\n",
    "many digits": "0.12345678901234567,512345.67890123456,5,flint,1\n",
    "infinite": "1.5,2.5,inf,flint,1\n",
    "grid square": "1.5,2.5,12E4,flint,1\n",
}


@pytest.mark.parametrize("surprise", LATE_SURPRISES)
def test_the_quick_reader_of_large_tables_agrees_with_the_plain_one(read, monkeypatch, surprise):
    generator = np.random.default_rng(1)
    frame = pd.DataFrame(generator.uniform(0, 90, (6000, 2)).round(3), columns=["East", "North"])
    frame = frame.assign(number=range(6000), type="flint", level=generator.integers(1, 4, 6000))
    content = frame.to_csv(index=False) + LATE_SURPRISES[surprise] + "3.5,4.5,6,bone,2\n"
    plain = read(content)
    monkeypatch.setattr(large, "SMALLEST", 0)
    assert surprise != "none" or large.parse_large(content, Search(["East"]), None) is not None
    pd.testing.assert_frame_equal(attributes(read(content)), attributes(plain), check_exact=True)


def test_a_guessed_code_page_is_shown_and_damaged_utf8_is_refused(tmp_path):
    path, rows = tmp_path / "finds.csv", "x,y,type\n" + "1,2,Éclat brûlé\n" * 5
    path.write_bytes(rows.encode("cp1252"))
    assert "cp1252, which gives 'Éclat'" in said(lambda: fs.read_points(path, x="x", y="y"))
    path.write_bytes(rows.encode() + b"3,4,\xc9clat\n")
    with pytest.raises(fs.FindspotError, match=r"finds\.csv: The file is UTF-8, but line 7"):
        fs.read_points(path, x="x", y="y")
