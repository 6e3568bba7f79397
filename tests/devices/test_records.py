import math
from functools import reduce
from operator import xor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import findspot as fs
from findspot.instruments.devices import decoder_for, framer_for
from findspot.instruments.gsi import Gsi, words_of
from findspot.instruments.records import RecordError
from findspot.study.devices import Recording

from helpers import coordinates, said


def gga(x, y, quality=4):
    body = (
        f"GNGGA,120000.00,51{y / 1000:08.5f},N,001{x / 1000:08.5f},W,{quality},9,0.8,95.5,M,47,M,,"
    )
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def even_parity(data):
    return bytes(byte | (byte.bit_count() % 2) << 7 for byte in data)


COLUMNS = {"prefix": "#", "columns": {"button": [1, 1], "x": [2, 6], "y": [7, 11]}}
BITS = {
    "length": 5,
    "bits": {
        "button": [{"byte": 1, "mask": 28}],
        "x": [{"byte": 3}, {"byte": 2}],
        "y": [{"byte": 5}, {"byte": 4}],
    },
}
# Each device's settings, and how it sends a press of button 1 at x, y.
DEVICES = {
    "bitpad": ({}, lambda x, y: b"%04d,%04d,1\r\n" % (x, y)),
    "bitpad 7E1": ({}, lambda x, y: even_parity(b"%04d,%04d,1\r" % (x, y))),
    "bitpad binary": ({"binary": True}, lambda x, y: bytes([0x44, x % 64, x >> 6, y % 64, y >> 6])),
    "summagraphics": ({}, lambda x, y: b"%d,%d,1\r\n" % (x, y)),
    "summagraphics binary": (
        {"binary": True},
        lambda x, y: bytes([0x99, x % 128, x >> 7, y % 128, y >> 7]),
    ),
    "gtco": ({}, lambda x, y: b"1%06d %06d\r\n" % (x, y)),
    "wacom": ({}, lambda x, y: b"*,%05d,%05d,01\r\n" % (x, y)),
    "gsi": ({}, lambda x, y: b"110001+0000000A 81..00+%05d000 82..00+%05d000 \r\n" % (x, y)),
    "gsi 16": ({}, lambda x, y: b"*110001+%016d 81..06+%012d0000 82..06+%012d0000 \r" % (1, x, y)),
    "sdr33": ({}, lambda x, y: b"08TP%16d%-16.3f%-16.3f%-16.3fFLINT\r\n" % (1, y, x, 9)),
    "nmea": ({}, gga),
    "custom fields": (
        {"layout": {"fields": ["y", "skip", "x"], "separator": "/", "terminator": "!"}},
        lambda x, y: b"%d/Q/%d!" % (y, x),
    ),
    "custom columns": (
        {"layout": COLUMNS | {"buttons": {"Z": 1}}},
        lambda x, y: b"#Z%5d%5d\n" % (x, y),
    ),
    "custom bits": ({"layout": BITS}, lambda x, y: bytes([0x84, x >> 7, x % 128, y >> 7, y % 128])),
}
PLACES = st.lists(st.tuples(st.integers(0, 4095), st.integers(0, 4095)), min_size=1, max_size=6)


def decoded(name, chunks):
    """The positions in a stream, in the device's counts, and the number of faults."""
    recording = Recording(device=name.split()[0], **DEVICES[name][0])
    framer, decode = framer_for(recording), decoder_for(recording)
    records = [record for chunk in chunks for record in framer.feed(chunk)]
    assert b"".join(records) + framer.pending == b"".join(chunks)
    found, faults = [], 0
    for record in records:
        try:
            reading = decode(record)
        except RecordError:
            faults += 1
        else:
            if reading and reading.button != 0:
                found.append((reading.x, reading.y))
    if name == "nmea":
        found = [((-1 - x) * 60_000, (y - 51) * 60_000) for x, y in found]
    return [(round(x, 6), round(y, 6)) for x, y in found], faults


@pytest.mark.parametrize("name", DEVICES)
@given(places=PLACES, size=st.integers(1, 30))
def test_a_stream_reads_the_same_however_it_is_split(name, places, size):
    stream = b"".join(DEVICES[name][1](*place) for place in places)
    chunks = [stream[at : at + size] for at in range(0, len(stream), size)]
    assert decoded(name, chunks) == (places, 0)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", DEVICES)
@given(
    places=PLACES, noise=st.binary(max_size=12), start=st.integers(0, 90), lost=st.integers(0, 9)
)
def test_damage_costs_only_the_records_that_it_touches(name, places, noise, start, lost):
    send = DEVICES[name][1]
    whole, victim = b"".join(send(*place) for place in places), send(1234, 2345)
    start %= len(victim)
    damaged = victim[:start] + noise + victim[start + lost :]
    found, _ = decoded(name, [whole, damaged, send(1, 1), whole])
    assert found[: len(places)] == places and found[-len(places) :] == places


@given(st.integers(0, 65), st.integers(1, 127))
def test_no_altered_byte_moves_a_satellite_fix(at, flip):
    record = bytearray(gga(1234, 2345))
    record[at] ^= flip
    assert decoded("nmea", [bytes(record)])[0] in ([], [(1234, 2345)])


@pytest.mark.parametrize(
    ("name", "record"),
    [("bitpad", b"0100,0200,9\r"), ("wacom", b"*,1,2,99\r"), ("summagraphics binary", b"\xd9abcd")],
)
def test_a_lifted_cursor_records_nothing(name, record):
    assert decoded(name, [record]) == ([], 0)


@pytest.fixture
def instruments(shared):
    return shared / "data" / "instruments"


def test_recorded_grid_values_are_kept_and_confirm_the_polar_reduction(instruments):
    path = instruments / "gsi" / "leica_gsi8_ertola.gsi"
    decode, recorded, agreeing, compared = Gsi(), [], 0, 0
    for line in path.read_text().splitlines():
        plain = {word[:2]: word[6:] for word in line.split()}
        if plain.get("31") == "+00000000":
            continue
        if "84" in plain or "81" in plain:
            decode(line.encode() + b"\n")
        if "81" in plain:
            recorded.append([int(plain[index]) / 1000 for index in ("81", "82", "83")])
        if {"81", "31"} <= set(plain) and decode.setup.station is not None:
            compared += 1
            agreeing += math.dist(decode.polar(words_of(line))[:2], recorded[-1][:2]) <= 0.005
    assert (agreeing, compared) == (117, 193)
    shots = fs.read_points(path)
    assert coordinates(shots[shots["position"] == "recorded"], 3).tolist() == recorded
    assert "2 records skipped, as no station places" in said(lambda: fs.read_points(path))


def test_polar_shots_are_reduced(instruments):
    path = instruments / "gsi" / "leica_gsi16_gurob.gsi"
    shots = fs.read_points(path)
    lines = path.read_text().splitlines()
    assert len(shots) > 300
    for row, place in zip(shots.index, coordinates(shots), strict=True):
        words = {word[:2]: word[7:] for word in lines[row - 1][1:].split()}
        bearing, zenith = (
            np.radians(int(one[:-5]) + int(one[-5:-3]) / 60 + int(one[-3:]) / 36_000)
            for one in (words["21"], words["22"])
        )
        level = int(words["31"]) / 1000 * np.sin(zenith)
        assert place == pytest.approx(
            level * np.array([np.sin(bearing), np.cos(bearing)]), abs=1e-6
        )
    assert "placed from a station at 0, 0, 0" in said(lambda: fs.read_points(path))


def test_one_shot_is_the_same_in_every_unit(instruments):
    places = coordinates(fs.read_points(instruments / "gsi" / "tps_data.gsi"))
    assert len(places) == 8 and np.ptp(places, axis=0).max() < 0.0001


def test_a_sokkia_download(instruments):
    path = instruments / "sdr33" / "sokkia_sdr33.tops"
    lines = path.read_text().splitlines()
    expected = [[float(one[36:52]), float(one[20:36])] for one in lines if one.startswith("08")]
    assert expected and coordinates(fs.read_points(path)).tolist() == expected


@pytest.mark.parametrize("name", ["nmea-rtk.log", "skytraq.log", "ublox-zed-f9p-nmea.log"])
def test_receivers_logs(instruments, name):
    path = instruments / "nmea" / name
    sentences = [line.split(",") for line in path.read_text().splitlines() if line[3:6] == "GGA"]
    good = [one for one in sentences if one[6] != "0"]
    if not good:
        with pytest.raises(fs.FindspotError, match="the receiver has no fix"):
            fs.read_points(path)
        return
    degrees = [
        [
            (float(one[at]) // 100 + float(one[at]) % 100 / 60) * (-1 if one[at + 1] in "SW" else 1)
            for at in (4, 2)
        ]
        for one in good
    ]
    fixes = fs.read_points(path)
    assert fixes.crs.is_projected
    np.testing.assert_allclose(coordinates(fixes.to_crs(4326)), degrees, atol=1e-9, rtol=0)
    mean = coordinates(fs.read_points(path, average=len(good)))
    np.testing.assert_allclose(mean, [coordinates(fixes).mean(axis=0)], atol=1e-4, rtol=0)


def test_fixes_of_other_qualities_are_set_aside(tmp_path):
    path = tmp_path / "walk.txt"
    path.write_bytes(gga(1, 1) + gga(2, 2, quality=5) + gga(3, 3, quality=6))
    assert fs.read_points(path)["quality"].tolist() == ["rtk-fixed", "rtk-float"]
    assert "the fix is rtk-float" in said(lambda: fs.read_points(path, quality="rtk-fixed"))
