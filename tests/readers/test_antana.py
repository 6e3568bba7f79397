import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import findspot as fs
from findspot.readers.antana import parse_matrix

from helpers import coordinates, said

GAPS = st.sampled_from([" ", ",", ",,", "\t", "\n", "\r\n", "#a 1 2#", " # to the end 3\n", "\r"])
VALUES = st.decimals(-9999, 9999, places=2).map(float) | st.just(np.nan)


@given(st.integers(1, 5), st.integers(1, 4), st.data())
def test_any_layout_of_a_matrix_reads_the_same(rows, columns, data):
    values = data.draw(st.lists(VALUES, min_size=rows * columns, max_size=rows * columns))
    tokens = [rows, columns, *("?" if np.isnan(value) else value for value in values)]
    text = "".join(f"{data.draw(GAPS)}{token}" for token in tokens) + "\x1a junk"
    np.testing.assert_array_equal(parse_matrix(text), np.reshape(values, (rows, columns)))


@given(st.text("0123456789 ,.#?\n-ex", max_size=40))
def test_any_text_gives_a_matrix_or_a_message(text):
    try:
        assert parse_matrix(text).ndim == 2
    except fs.FindspotError as error:
        assert str(error).endswith(".")


def test_labels_come_from_the_files_beside_it(tmp_path):
    (tmp_path / "SITES.ADF").write_text("3 3#title#\n1 2 1\n3 4 2\n? 6 1\n")
    (tmp_path / "SITES.ARL").write_bytes(b"007\r\nB \r\nC\r\n")
    sites = fs.read_points(tmp_path / "SITES.ADF")
    assert coordinates(sites).tolist() == [[1, 2], [3, 4]]
    assert sites["label"].tolist() == ["007", "B"] and sites["type"].tolist() == [1, 2]
    assert "no position (row 3)" in said(lambda: fs.read_points(tmp_path / "SITES.ADF"))


def test_a_header_that_disagrees_with_the_body():
    with pytest.raises(fs.FindspotError, match="promises 2 rows of 2, but there are only 3"):
        parse_matrix("2 2 1 2 3")
    assert "2 values from line 3 on were not read" in said(lambda: parse_matrix("1 2\n1 2\n3 4"))
    with pytest.raises(fs.FindspotError, match="Line 2 has 'x'"):
        parse_matrix("1 2\n1 x")
