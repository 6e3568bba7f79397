import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import findspot as fs
from findspot.instruments.devices import framer_for
from findspot.instruments.session import Session

from helpers import findspot, said
from simulated import Capturing


def header(options="111111", month="Mar"):
    return f"00NMSDR33 V04-04.02     12-{month}-24 10:00 {options}"


def sdr(kind, *fields):
    return kind + "".join(f"{'' if one is None else one:<16}" for one in fields)


STATION = sdr("02TP", "S", 2000, 1000, 50, 0)
EAST = sdr("09F1", "S", 1, 20, 90, 90)
HERE = [[1020, 2000, 50]]
HORIZON = "01NM:                000000                00000032"


def stream(lines, encoding="cp1252"):
    return "".join(f"{line}\r\n" for line in lines).encode(encoding)


def old_log(path, device, *items):
    """A log as 0.1.0 wrote it, which also ended a record at a line end with its top bit set."""
    events = [{"findspot_capture_log": 1}, {"start": {"device": device}}]
    for item in items:
        if isinstance(item, dict):
            events.append(item)
            continue
        pieces = stream([item]).decode("latin-1").replace("\x8a", "\x8a\0").replace("\r", "\r\0")
        events += [{"raw": piece} for piece in pieces.split("\0")]
    path.write_text("".join(f"{json.dumps(event)}\n" for event in events))
    return path


@pytest.fixture(params=["download", "log"])
def saved(request, tmp_path):
    def save(*lines):
        path = tmp_path / "job.txt"
        if request.param == "log":
            return old_log(path, "sdr33" if lines[0].startswith("0") else "gsi", *lines)
        path.write_bytes(stream(lines))
        return path

    return save


def places(path, **options):
    points = fs.read_points(path, **options).geometry.to_numpy()
    return shapely.get_coordinates(points, include_z=True)


def same(found, expected, within=1e-3):
    np.testing.assert_allclose(found, np.array(expected, float), atol=within, rtol=0)


JOBS = {
    "east first": [header("111121", "Fév"), sdr("08TP", 1, 1020, 2000, 50)],
    "a long month": [header("111121", "Sept."), sdr("08TP", 1, 1020, 2000, 50)],
    "gons": [header("211111", "Mär"), STATION, sdr("09F1", "S", 1, 20, 100, 100)],
    "mils": [header("311111"), STATION, sdr("09F1", "S", 1, 20, 1600, 1600)],
    "horizon": [header(), HORIZON, STATION, sdr("09F1", "S", 1, 20, 0, 90)],
    "a pushed instrument record": [
        header(),
        "01KI1Seventeen letters900712Seventeen letters90071211     0.000",
        STATION,
        EAST,
    ],
    "corrected": [
        *(header(), HORIZON, sdr("02TP", "S", 2000, 1000, 50, 1.5), sdr("03NM", 2)),
        *(sdr("07TP", "S", "B", 30, 0), sdr("09MC", "S", 1, 20, 90, 90)),
    ],
    "a letter like a line end": [header(), sdr("02TP", "S", 2000, 1000, 50, 0, "Šance"), EAST],
    "reduced": [header(), sdr("06NM", 0.5), STATION, sdr("11TP", "S", 1, 90, 20, 0)],
    "scaled": [header(), sdr("06NM", 0.5), STATION, sdr("09F1", "S", 1, 40, 90, 90)],
    "a keyed azimuth": [
        *(header(), STATION, sdr("11KI", "S", "B", 30, None, None)),
        *(sdr("09F1", "S", "B", None, None, 10), sdr("09F1", "S", 1, 20, 90, 70)),
    ],
    "two faces": [
        *(header(), STATION, sdr("09F1", "S", 1, 20, 90.02, 90.02)),
        sdr("09F2", "S", 1, 20, 270.02, 269.98),
    ],
    "coordinates stand": [
        *(header(), STATION, sdr("08TP", 1, 2000, 1020, 50), sdr("09F1", "S", 1, 20.03, 90, 90))
    ],
    "adjusted": [header(), sdr("08TP", 1, 2000, 1021, 50), sdr("08AJ", 1, 2000, 1020, 50)],
    "a bad set": [
        *(header(), STATION, sdr("12SC", "S") + "001001211"),
        *(sdr("09F1", "S", 2, 5, 90, 0), EAST),
    ],
    "a road": [header(), sdr("26RO", 1, 2000, 1020, 50, "KERB", 120, 3)],
    "SDR2x": [
        "00NMSDR20     V03-05    25-Sep-10 22:10 113111",
        "02TP00012000.000001000.0000050.00000000.00000000",
        "09F10001100020.000000090.000000090.0000000",
    ],
}


@pytest.mark.parametrize("name", JOBS)
def test_each_way_of_recording_a_point_gives_it_once(saved, name):
    same(places(saved(*JOBS[name])), HERE)


@pytest.mark.parametrize(
    ("damaged", "reason"),
    [
        (header("1?1111"), "the header, which gives"),
        (sdr("02TP", "S", "21?0", 1100, 50, 0), "station could not be read"),
        (sdr("02TP", "S", None, None, 50, 0).replace("S", "T"), "station whose record is missing"),
        (sdr("07TP", "S", "B", "3O", 0), "backsight could not be read"),
        (sdr("06NM", "0,9996"), "scale factor could not be read"),
        (HORIZON[:-1] + "?", "instrument record could not be read"),
    ],
)
def test_what_depends_on_a_damaged_record_is_refused(saved, damaged, reason):
    path = saved(header(), STATION, EAST, damaged, sdr("09F1", "S", 2, 30, 90, 90))
    same(places(path), HERE)
    assert reason in said(lambda: fs.read_points(path))


def test_a_station_that_is_cut_short_on_the_wire_is_not_replaced_by_the_last(tmp_path):
    lost = {"lost": "02TPS               21"}
    later = sdr("09F1", "S", 2, 30, 90, 90)
    same(places(old_log(tmp_path / "a.log", "sdr33", header(), STATION, EAST, lost, later)), HERE)


def test_a_damaged_target_height_costs_only_heights(saved):
    path = saved(header(), STATION, EAST, sdr("03NM", "1.?"), sdr("09F1", "S", 2, 30, 90, 90))
    same(places(path), [*HERE, [1030, 2000, np.nan]])


def test_only_a_download_needs_its_header(tmp_path):
    (tmp_path / "a.sdr").write_bytes(stream([STATION, EAST]))
    with pytest.raises(fs.FindspotError, match="no header comes before it"):
        fs.read_points(tmp_path / "a.sdr")
    log = old_log(tmp_path / "a.log", "sdr33", STATION, EAST)
    same(places(log, study_units="ft"), HERE)
    assert "No header came" in said(lambda: fs.read_points(log))


def test_a_download_that_ends_within_a_number_loses_that_point(tmp_path):
    lines = [header(), sdr("08TP", 1, 2000, 1020, 50), sdr("08TP", 2, 2000, 1030, 50)[:38]]
    (tmp_path / "a.sdr").write_bytes(stream(lines)[:-2])
    same(places(tmp_path / "a.sdr"), HERE)


@pytest.mark.parametrize("change", [0, 1])
def test_the_checksum_is_checked(saved, change):
    lines = [header(), STATION, EAST]
    path = saved(*lines, f"\x03{sum(''.join(lines).encode()) + change:05}")
    assert ("checksum" in said(lambda: fs.read_points(path))) == bool(change)


def test_a_name_that_is_used_for_two_places(saved):
    path = saved(header(), STATION, sdr("09F1", "S", 1, 5, 90, 90), EAST)
    assert len(places(path)) == 2 and "Names are used again" in said(lambda: fs.read_points(path))
    same(places(path, repeated_names="last"), HERE)
    assert len(places(saved(*JOBS["two faces"]), repeated_names="all")) == 2


def test_a_new_job_starts_afresh(saved):
    first = [header(), sdr("10NM", "A"), sdr("06NM", 2), STATION, sdr("09F1", "S", 1, 10, 90, 90)]
    same(places(saved(*first, sdr("10NM", "B"), STATION, EAST)), HERE * 2)


def test_a_shot_to_a_known_point_orients_a_station(saved):
    known = sdr("08KI", "B", 2010, 1000, 50)
    shots = sdr("09F1", "S", "B", 10, 90, 40), sdr("09F1", "S", 1, 20, 90, 130)
    same(places(saved(header(), known, STATION, *shots), where={"derivation": "F1"}), HERE)


def test_corrections_are_applied_or_named(saved):
    job = sdr("10NM", "A") + "122212"
    high = sdr("02TP", "S", 0, 0, 637.1, 0)
    path = saved(header(), job, sdr("04CL", 0.01, 0), high, sdr("09F1", "S", 1, 1000, 90, 90))
    same(places(path), [[999.9, 0, 637.1675]])
    assert "collimation is not applied" in said(lambda: fs.read_points(path))


@pytest.mark.parametrize("encoding", ["cp1250", "cp852", "utf-8"])
def test_letters_are_kept(tmp_path, encoding):
    path = tmp_path / "a.sdr"
    path.write_bytes(stream([header(), sdr("08TP", "Kůň", 2000, 1020, 50, "Štěp")], encoding))
    point = fs.read_points(path, encoding=encoding)
    assert point[["label", "code"]].to_numpy().tolist() == [["Kůň", "Štěp"]]
    same(places(path, encoding=encoding), HERE)


@pytest.mark.parametrize(
    ("unit", "options", "factor"),
    [
        ("feet", {}, 0.3048),
        ("feet", {"study_units": "ft"}, 1),
        ("feet", {"crs": "EPSG:2227"}, 1),
        ("feet", {"units": "ft"}, 0.3048),
        ("feet", {"units": "US ft"}, 1200 / 3937),
        ("feet", {"units": "m", "study_units": "ft"}, 1),
        ("US ft", {}, 1200 / 3937),
        ("US ft", {"study_units": "ft"}, 1200 / 3937 / 0.3048),
        ("m", {"study_units": "cm"}, 100),
        ("m", {"study_units": "paces"}, 1),
        ("m", {"crs": "EPSG:2227"}, 3937 / 1200),
    ],
)
def test_lengths_come_out_in_the_unit_that_is_wanted(saved, unit, options, factor):
    lines = [header("111111" if unit == "m" else "121111"), *["13DU3:US Feet:"] * (unit == "US ft")]
    path = saved(*lines, sdr("08TP", 1, 2_100_000, 6_000_000, 50))
    same(places(path, **options), np.array([[6e6, 2.1e6, 50]]) * factor, 1e-5)


@pytest.mark.slow
def test_a_study_in_feet(tmp_path):
    points = [sdr("08TP", name, 100, east, 50) for name, east in ((1, 200), (2, 300))]
    (tmp_path / "a.sdr").write_bytes(stream([header("121111"), *points]))
    (tmp_path / "a.yaml").write_text("format: 1\nunits: ft\ndata: {finds: {file: a.sdr}}\n")
    findspot("run", "a.yaml", cwd=tmp_path)
    finds = gpd.read_file(tmp_path / "results" / "a" / "a.gpkg", layer="finds")
    assert finds.geometry.x.tolist() == [200, 300]


def gsi(name, unit=0, **words):
    """A line whose words are given as w81=1.5, in metres, feet or gons."""

    def word(index, value):
        if index in ("21", "22"):
            return f"{index}.322{round(value * 1e5):+09}"
        return f"{index}..0{unit}" + ("+000-----" if value is None else f"{round(value * 1e3):+09}")

    return f"110001+{name:0>8} " + "".join(f"{word(key[1:], one)} " for key, one in words.items())


def block(code, *information):
    words = (f"{42 + at}....+{one:0>8} " for at, one in enumerate(information))
    return f"410001+{code:0>8} " + "".join(words)


STAND = gsi("S", w84=1000, w85=2000, w86=50, w88=0)
SHOT = gsi(1, w21=100, w22=100, w31=20)


def test_gsi_in_feet_and_with_no_height(saved):
    path = saved(gsi(1, 1, w81=200, w82=100, w83=50), gsi("Süd", 1, w81=300, w82=100, w83=None))
    same(places(path, study_units="ft"), [[200, 100, 50], [300, 100, np.nan]], 0)


@pytest.mark.parametrize(
    "failed",
    [
        gsi(2, w81=0, w82=0, w83=0),
        gsi(2, w21=5, w22=99, w31=0, w81=0, w82=0, w83=0),
        gsi(2, w21=5, w22=99, w31=0, w81=1000, w82=2000, w83=50),
        gsi(2, w21=5, w22=99, w31=None, w81=None, w82=None),
    ],
)
def test_a_failed_shot_is_set_aside(saved, failed):
    path = saved(STAND, SHOT, failed)
    same(places(path), HERE)
    assert "1 record skipped" in said(lambda: fs.read_points(path))


def test_a_point_at_the_origin_is_kept(saved):
    path = saved(gsi(1, w81=0, w82=0, w83=9), gsi(2, w21=5, w22=99, w31=7, w81=0, w82=0, w83=0))
    same(places(path), [[0, 0, 9], [0, 0, 0]])


@pytest.mark.parametrize("code", [2, 21, 10, "STATION"])
def test_set_ups_in_code_blocks_do_not_share_an_origin(saved, code):
    path = saved(
        block(code, "A", 1538), SHOT, block(code, "B", 1617), gsi(2, w21=0, w22=100, w31=5)
    )
    same(places(path), [[20, 0, 0]])
    assert "a set-up that has no coordinates" in said(lambda: fs.read_points(path))
    assert len(places(path, station_codes=[])) == 2


def test_code_blocks_that_leave_shots_placed(saved):
    same(places(saved(block(2, "S", 1500), STAND, block("FLINT", 7, 1500), SHOT)), HERE)
    same(places(saved(STAND, block(2, "S", 1500), SHOT)), HERE)
    path = saved(block("HERE", "A"), SHOT, block("HERE", "B"), SHOT)
    assert len(places(path)) == 2 and "station_codes" in said(lambda: fs.read_points(path))
    assert len(places(path, station_codes="HERE")) == 1


def test_shots_from_a_damaged_gsi_station_are_refused(saved):
    path = saved(STAND, SHOT, STAND.replace("01000000", "011?0000"), SHOT, STAND, SHOT)
    same(places(path), HERE * 2)


def test_an_undo_typed_in_the_first_release_takes_back_the_same_shot(tmp_path):
    undo, label = {"command": "undo"}, {"command": "label F1"}
    failed = gsi(2, w81=0, w82=0, w83=0)
    log = old_log(tmp_path / "a.log", "gsi", STAND, label, SHOT, failed, undo, SHOT)
    assert fs.read_points(log)["label"].tolist() == ["F1", "F3"]
    same(places(old_log(log, "sdr33", header(), STATION, EAST, EAST, undo)), HERE)


def test_a_live_capture_agrees_with_its_replay(cable, tmp_path):
    session = Capturing(cable, tmp_path / "a.log", "--count", 2, device="sdr33")
    station = sdr("02TP", "S", 2000, 1000, 50, 0, "Šance")
    session.send(stream([header("121111", "Fév"), station, EAST]), "Point 1 at 1020, 2000 feet")
    session.send(stream([sdr("09F2", "S", 1, 20, 270, 270)]), "Point 1 again")
    cable.send(stream([sdr("09F1", "S", 2, 30, 90, 90)]))
    assert session.finish() == 0
    same(places(tmp_path / "a.log", study_units="ft"), [*HERE, [1030, 2000, 50]])


DAMAGEABLE = [("sdr33", job) for job in JOBS.values()] + [
    ("gsi", [block(2, "A", 1500), STAND, SHOT])
]


@given(data=st.data(), noise=st.binary(max_size=4), lost=st.integers(0, 40))
def test_no_damage_to_a_job_gives_a_traceback(data, noise, lost):
    device, lines = data.draw(st.sampled_from(DAMAGEABLE))
    whole = stream(lines)
    at = data.draw(st.integers(0, len(whole)))
    session = Session()
    session.apply({"start": {"device": device}}, 0)
    records = framer_for(session.recording).feed(whole[:at] + noise + whole[at + lost :])
    for number, record in enumerate(records):
        session.apply({"raw": record.decode("latin-1")}, number).encode()
    assert all(np.isfinite(session.drawing.place(mark)).all() for mark in session.drawing.points)
