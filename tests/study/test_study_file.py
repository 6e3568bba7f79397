import pytest

import findspot as fs
from findspot.study.loading import load_study

STUDY = """\
data:
  finds: {file: finds.csv, x: x, y: y}
boundaries:
  box: {rectangle: [0, 0, 9, 9]}
analyses:
  mixing: {method: segregation, data: finds, boundary: box, type: t, types: [No, NA, 1.10, 007]}
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "finds.csv").write_text("x,y\n1,2\n")

    def load(text, encoding="utf-8"):
        (tmp_path / "dig.yaml").write_bytes(text.encode(encoding))
        return load_study(tmp_path / "dig.yaml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_types_stay_as_typed_however_the_file_was_saved(load, encoding):
    study = load(STUDY.replace("\n", "\r\n"), encoding)
    assert study.analyses["mixing"].types == ["No", "NA", "1.10", "007"]
    assert study.name == "dig"


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("boundary:", "boundry:", "line 6: .*Unknown key 'boundry'. Did you mean 'boundary'"),
        ("analyses:", "analysis:", "line 5: .*Did you mean 'analyses'"),
        ("segregation", "segregration", "Did you mean 'segregation'"),
        ("data: finds", "data: find", "no data set 'find'. Did you mean 'finds'"),
        ("finds.csv", "find.csv", "line 2: .*no file 'find.csv'. Did you mean 'finds.csv'"),
        ("type: t,", "type: t, type: u,", "'type' is given twice"),
        ("type: t,", "type: t, simulations: 1000000000,", "simulations: .*1000000"),
        ("9, 9]", "9, 9", "not valid YAML"),
        ("file: finds.csv, x: x, y: y", "from: finds", "depends on itself"),
        ("data:\n", "format: 2\ndata:\n", "reads study format 1, not 2"),
        ("data:\n", "name: ../out\ndata:\n", "cannot be a file name"),
        ("  mixing:", "  ../mixing:", "letters, digits"),
        ("  box:", "  FINDS:", "taken by data.finds"),
        ("finds.csv", "https://example.invalid/a.csv", "only local files"),
        ("finds.csv", "/vsicurl/a.csv", "only local files"),
        ("x: x", "x: !!python/name:os.getcwd ''", "tags are not allowed"),
        ("x: x", f"x: {'[' * 5000}{']' * 5000}", "nested over 20 deep"),
        ("x: x", "x: &self [*self]", "nested over 20 deep"),
        ("data:\n", f"{LAUGHS}data:\n", "Aliases expand"),
        ("data:\n", f"#{'.' * 1_000_000}\ndata:\n", "1 MB at most"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_study_is_refused_with_its_place(load, old, new, message):
    with pytest.raises(fs.FindspotError, match=rf"dig\.yaml.*{message}"):
        load(STUDY.replace(old, new))


def test_every_problem_is_reported_at_once(load):
    with pytest.raises(fs.FindspotError) as caught:
        load(STUDY.replace("x: x", "x: x, lable: a").replace("type: t", "type: t, k: many"))
    assert [line.partition(", ")[2][:6] for line in str(caught.value).splitlines()] == [
        "line 2",
        "line 6",
    ]


def test_settings_can_be_shared_with_anchors(load):
    text = STUDY.replace("mixing: {", "mixing: &base {") + "  again: {<<: *base, k: 3}\n"
    again = load(text).analyses["again"]
    assert again.k == [1, 2, 3] and again.type == "t"
