import pytest

import findspot as fs
from findspot.readers.formats import format_of

FOREIGN = {
    "Nikon RAW": b"CO,Nikon RAW data format V2.00\r\nSS,1,1.5,9.1,10.0,90.0,10:00:00,\r\n",
    "Nikon RAW field": b"ST,1,,2,,1.400,0.0000,0.0000\nSS,3,1.5,9.1,10.0,90.0,10:00:00,POT\n",
    "RW5": b"JB,NMDIG,DT03-12-2024,TM10:00:00\nMO,AD0,UN1,SF1.0,EC0,EO0.0\n",
    "Trimble DC": b"00NMSC V10-70       000012-Mar-24 10:00 113111\r\n10NMDIG\r\n",
    "Trimble JobXML": b'<?xml version="1.0"?>\n<JOBFile jobName="dig">',
    "LandXML": '<?xml version="1.0"?>\n<!-- dig -->\n<LandXML version="1.2">'.encode("utf-16"),
    "Topcon GTS field": b"_'S_(_)1.500_+1_ ?+00020000m0900000+0900000d+00020000t**+00+00100_*",
    "Topcon GTS-7": b"STN     S,1.500,\nSS      1,1.500,POT\nSD      90.0000,90.0000,20.0\n",
    "Zeiss or Trimble": b"For M5|Adr 00001|PI1 1|Y 1.000 m |X 2.000 m |Z 3.000 m |\n",
    "Zeiss REC 500": b"   0002                    1        X        1.000 Y         2.000\n",
    "Geodimeter": b"5=1\n4=POT\n37=2000.0\n38=1000.0\n",
    "Leica IDEX": b'HEADER\n\tVERSION 1.20\n\tSYSTEM "TC"\n',
    "RINEX": b"     3.04           OBSERVATION DATA    M".ljust(60) + b"RINEX VERSION / TYPE\n",
    "DWG": b"AC1032\0\0\0\0\0",
    "Access": b"\0\1\0\0Standard ACE DB\0",
    "MapInfo": b'Version 300\nCharset "Neutral"\nDelimiter ","\n',
    "point cloud": b"LASF\0\0\0\0",
    "SQLite": b"SQLite format 3\0",
    "document": b"%PDF-1.7\n",
    "compressed": b"\x1f\x8b\x08\0",
}


@pytest.mark.parametrize("options", [{}, {"x": "x", "y": "y"}])
@pytest.mark.parametrize("name", FOREIGN)
def test_a_foreign_format_is_named_whatever_its_ending(tmp_path, name, options):
    (tmp_path / "finds.txt").write_bytes(FOREIGN[name])
    with pytest.raises(fs.FindspotError, match=f"finds.txt: This is .*{name}") as caught:
        fs.read_points(tmp_path / "finds.txt", **options)
    assert not any(word in str(caught.value) for word in ("CSV", "quot", "delimit"))


def test_a_drawing_that_was_only_renamed_is_named(tmp_path):
    (tmp_path / "plan.dxf").write_bytes(FOREIGN["DWG"])
    with pytest.raises(fs.FindspotError, match="DWG"):
        fs.read_boundary(tmp_path / "plan.dxf")


@pytest.mark.parametrize(
    "table",
    [
        "state,x,y\nCO,1,2\nCO,3,4\nSS,5,6\nST,7,8\n",
        "CO,x,y\nJB,1,2\nMO,3,4\nSP,5,6\n",
        "AC1015,x,y\nLASF,1,2\n",
        "LASF,x,y\n1,1,2\n",
        "note,x,y\nNikon RAW data format,1,2\n<LandXML>,3,4\nStandard Jet DB,5,6\n",
        "same,x,y\n1=2,1,2\n3=4,3,4\n5=6,5,6\n7=8,7,8\n",
        "# 1=flint\n1=pot\n2=bone\n3=shell\n4=glass\ntype,x,y\n1,1,2\n2,3,4\n",
        "id x y\n08TP001 512345.123 4123456.123 101.25\n08TP002 512346.123 4123457.123 101.25\n",
        "Version,x,y\n300,1,2\n",
        "UNITS M,x,y\nA,1,2\n",
    ],
)
@pytest.mark.parametrize("ending", [".csv", ".raw", ".job"])
def test_a_table_is_not_mistaken_for_one(tmp_path, table, ending):
    (tmp_path / f"finds{ending}").write_text(table)
    assert format_of(tmp_path / f"finds{ending}") == "text"
