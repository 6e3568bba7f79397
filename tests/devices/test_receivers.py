import json
from functools import reduce
from operator import xor

import numpy as np
import pytest

import findspot as fs

from helpers import coordinates, said
from simulated import Capturing

BODIES = {
    "GGA": "GPGGA,{time},{place},4,9,0.8,95.5,M,47,M,,",
    "short GGA": "GPGGA,{time},{place},1,9,0.8,95.5,M,47,M,",
    "GNS": "GNGNS,{time},{place},NA,9,0.8,95.5,47,,",
    "RMC": "GPRMC,{time},A,{place},0.1,45.0,120324,,,D",
    "old RMC": "GNRMC,{time},A,{place},0.1,45.0,120324,,",
    "void RMC": "GPRMC,{time},V,{place},0.1,45.0,120324,,",
    "GLL": "GPGLL,{place},{time},A,A",
    "old GLL": "GPGLL,{place}",
}


def sentences(*kinds, seconds=range(3)):
    bodies = (
        BODIES[kind].format(time=f"1200{second:02}", place=f"51{second:02}.00,N,00130.00,W")
        for second in seconds
        for kind in kinds
    )
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies)


@pytest.fixture(params=["download", "log"])
def saved(request, tmp_path):
    def save(text):
        if request.param == "log":
            events = [{"findspot_capture_log": 1}, {"start": {"device": "nmea"}}]
            events += [{"raw": line} for line in text.splitlines(keepends=True)]
            text = "".join(f"{json.dumps(event)}\n" for event in events)
        (tmp_path / "walk.txt").write_bytes(text.encode())
        return tmp_path / "walk.txt"

    return save


@pytest.mark.parametrize(
    ("kinds", "has_heights"),
    [
        (["short GGA"], True),
        (["RMC"], False),
        (["old GLL"], False),
        (["GLL", "RMC", "old RMC"], False),
        (["RMC", "GNS"], True),
        (["RMC", "GGA", "GLL"], True),
    ],
)
def test_each_fix_is_read_once(saved, kinds, has_heights):
    fixes = fs.read_points(saved(sentences(*kinds)))
    expected = [[-1.5, 51 + minute / 60] for minute in range(3)]
    np.testing.assert_allclose(coordinates(fixes.to_crs(4326)), expected, atol=1e-9, rtol=0)
    assert fixes.has_z.tolist() == [has_heights] * 3


def test_a_void_fix_is_set_aside(saved):
    path = saved(sentences("RMC") + sentences("void RMC", seconds=[9]))
    assert fs.read_points(path)["quality"].tolist() == ["differential"] * 3
    assert "1 record skipped, as the receiver has no fix" in said(lambda: fs.read_points(path))


def test_a_fix_of_no_stated_quality_is_not_taken_for_a_good_one(tmp_path):
    (tmp_path / "a.txt").write_text(sentences("old RMC"))
    with pytest.raises(fs.FindspotError, match="does not state the `quality`"):
        fs.read_points(tmp_path / "a.txt", quality="rtk-fixed")


def test_fixes_that_gga_lacks_are_counted(saved):
    path = saved(sentences("RMC", "GGA") + sentences("RMC", seconds=range(10, 15)))
    assert "5 fixes are in RMC sentences alone" in said(lambda: fs.read_points(path))


@pytest.mark.parametrize("kinds", [["GLL", "RMC"], ["RMC", "GGA"]])
def test_a_capture_waits_to_hear_the_best_sentence(cable, tmp_path, kinds):
    session = Capturing(cable, tmp_path / "a.log", "--count", 2, device="nmea")
    cable.send(sentences(*kinds).encode())
    assert session.finish() == 0
    quality = "rtk-fixed" if "GGA" in kinds else "differential"
    assert fs.read_points(tmp_path / "a.log")["quality"].tolist() == [quality] * 2
