import datetime
import time

import numpy as np
import pandas as pd
import pytest

import findspot as fs
from findspot.core.selection import select
from findspot.drafting.checking import check_study
from findspot.study.base import Analysis
from findspot.study.messages import validated

from helpers import points

BIG = 2**53


def kept(values, condition):
    """The places of the values that are kept, after the settings' round trip through a job."""
    settings = validated(Analysis, {"data": "d", "where": {"v": condition}})
    settings = validated(Analysis, settings.model_dump(mode="json", exclude_defaults=True))
    return select(pd.DataFrame({"v": values}), settings.where).index.tolist()


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ({"not": "lithic"}, [0, 1, 3]),
        ({"not": ["Lithic", "Bone"]}, [1, 3]),
        ({"like": "bone*"}, [0, 1]),
        ({"like": ["l?thic", "[a-c]1"]}, [2, 3]),
        ({"not": {"like": "*BONE*"}}, [2, 3]),
        ({"like": "b*", "not": "B1"}, [0, 1]),
    ],
)
def test_not_and_patterns(condition, rows):
    assert kept(["Bone", "bone, burnt", "Lithic", "B1"], condition) == rows


def test_not_reports_rows_with_no_value_and_misspelt_labels():
    with pytest.warns(fs.FindspotWarning, match="no value for v"):
        assert kept([1, None, 5, 9], {"not": {"min": 2, "max": 5}}) == [0, 3]
    with pytest.warns(fs.FindspotWarning, match="Did you mean 'Lithic'"):
        assert kept(["Bone", "Lithic"], {"not": "Litic"}) == [0, 1]


@pytest.mark.parametrize(
    ("values", "condition", "message"),
    [
        (["Bone"], "B*", "For a pattern"),
        (["Bone"], {"like": "B%"}, "any text"),
        (["Bone"], {}, "Give one or more"),
        (["Bone"], {"not": []}, "at least 1"),
        (["01/02/2020"], {"min": "2020-01-01"}, "must hold dates"),
        (pd.to_datetime(["2020-01-01"]), {"min": 2020}, "holds dates"),
        ([1], {"min": "2020-13-01"}, "or a date"),
        ([BIG, BIG + 4], BIG + 1, "No row has"),
    ],
)
def test_mistakes_are_named(values, condition, message):
    with pytest.raises(fs.FindspotError, match=message):
        kept(values, condition)


def test_no_pattern_hangs():
    start = time.process_time()
    assert kept(["a" * 5000, "a" * 50 + "b"], {"like": "*a" * 40 + "*b"}) == [1]
    assert time.process_time() - start < 2


@pytest.mark.parametrize("kind", ["float32", "Float32"])
def test_single_precision_is_compared_as_it_was_typed(kind):
    values = pd.array([0.1, 0.3, 0.45, 0.7], dtype=kind)
    assert kept(values, {"max": 0.3}) == [0, 1]
    assert kept(values, {"min": 0.45}) == [2, 3]
    assert kept(values, [0.3, "0.70"]) == [1, 3]
    frame = fs.recode(points([(0, 0)] * 4, v=values), "c", "v", breaks=0.45, labels=["a", "b"])
    assert frame["c"].tolist() == list("aabb")


@pytest.mark.parametrize("kind", ["int64", "Int64", "str"])
def test_long_numbers_keep_every_digit(kind):
    values = pd.Series([BIG + step for step in range(6)]).astype(kind)
    assert kept(values, str(BIG + 3)) == [3]
    assert kept(values, {"min": str(BIG + 1), "max": BIG + 3}) == [1, 2, 3]


@pytest.mark.filterwarnings("ignore:.*no value for v")
@pytest.mark.parametrize("kind", ["boolean", object])
@pytest.mark.parametrize("word", [True, "true", "yes", 1])
def test_booleans(kind, word):
    values = pd.Series([True, None, False], dtype=kind)
    assert (kept(values, word), kept(values, {"not": word})) == ([0], [2])


def test_a_date_stands_for_its_whole_day():
    texts = ["2020-01-01 00:00", "2020-01-01 23:30", "2020-01-02 08:00"]
    moments = pd.to_datetime(texts)
    for values in (moments, moments.tz_localize("Etc/GMT+5"), moments.date):
        assert kept(values, "2020-01-01") == kept(values, datetime.date(2020, 1, 1)) == [0, 1]
        assert kept(values, {"max": "2020-01-01"}) == [0, 1]
    assert kept(texts, {"min": "2020-01-01T12:00", "max": "2020-01-01"}) == [1]
    assert kept([f"{text}-05:00" for text in texts], {"min": "2020-01-02"}) == [2]
    assert kept(moments.tz_localize("Etc/GMT+5"), {"min": "2020-01-02T00:00Z"}) == [1, 2]


def test_a_study_can_say_it_everywhere(tmp_path):
    xy = np.array([(0, 0), (4, 0), (4, 4), (0, 4), (9, 9)])
    pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "code": ["A1", "A2", "A3", "A4", "B"]}).to_csv(
        tmp_path / "f.csv", index=False
    )
    (tmp_path / "s.yaml").write_text(
        "data:\n  f: {file: f.csv, x: x, y: y, where: {code: {not: [A1]}}}\n"
        "boundaries:\n  b: {file: f.csv, x: x, y: y, where: {code: {like: A*}}}\n"
        "analyses:\n  p: {method: plan, data: f, where: {code: {not: {like: '?'}}}}\n"
    )
    assert check_study(tmp_path / "s.yaml") == (["data.f: 4 rows", "boundaries.b: area 16"], "")
