import zipfile

import numpy as np
import pytest

import findspot as fs
from findspot.readers.files import read_data
from findspot.study.sources import DataOptions

from helpers import coordinates, said

SITE = """<Placemark><name>{}</name><ExtendedData><Data name="sherds"><value>{}</value></Data>
</ExtendedData><Point><coordinates> {}, 44.01,0 </coordinates></Point></Placemark>"""
SITES = SITE.format("Čuka", 12, 20.01) + SITE.format("007", 3, 20.02)
AREA = """<Placemark><MultiGeometry><Point><coordinates>20,44</coordinates></Point><Polygon>
<outerBoundaryIs><LinearRing><coordinates>20,44 20.1,44 20.1,44.1 20,44.1 20,44</coordinates>
</LinearRing></outerBoundaryIs><innerBoundaryIs><LinearRing><coordinates>20.05,44.05 20.06,44.05
20.06,44.06 20.05,44.05</coordinates></LinearRing></innerBoundaryIs></Polygon></MultiGeometry>
</Placemark>"""
GPX = """<gpx xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="44" lon="20"><ele>101.5</ele><name>001</name></wpt><wpt lat="44.001" lon="20"/>
<trk><name>Walk</name><trkseg><trkpt lat="44" lon="20"/><trkpt lat="44.001" lon="20"/></trkseg>
<trkseg><trkpt lat="44.005" lon="20"/><trkpt lat="44.006" lon="20"/></trkseg></trk></gpx>"""


def kml(path, body):
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    if path.suffix == ".kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", text)
    else:
        path.write_bytes(text.encode())
    return path


@pytest.mark.parametrize("name", ["a.kml", "a.kmz"])
def test_places_come_with_their_data_and_folders(tmp_path, name):
    folders = f"<Folder><name>Sites</name>{SITES}</Folder><Folder><name>Area</name>{AREA}</Folder>"
    path = kml(tmp_path / name, folders)
    sites = fs.read_points(path, layer="sites")
    assert sites["name"].tolist() == ["Čuka", "007"] and sites["sherds"].tolist() == [12, 3]
    assert sites.crs.to_epsg() == 32634 and not sites.has_z.any()
    np.testing.assert_allclose(coordinates(sites.to_crs(4326)), [[20.01, 44.01], [20.02, 44.01]])
    assert len(fs.read_points(path)) == 2
    assert fs.read_boundary(path, layer="Area")["holes"].item() == 1


def test_links_and_entities_are_not_followed(tmp_path):
    other = kml(tmp_path / "other.kml", SITES)
    link = f"<NetworkLink><Link><href>{other.name}</href></Link></NetworkLink>"
    path = kml(tmp_path / "a.kml", SITES + link)
    assert len(fs.read_points(path)) == 2
    assert "1 link to other files" in said(lambda: fs.read_points(path))
    path.write_text(f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{other.name}">]><kml>&a;</kml>')
    with pytest.raises(fs.FindspotError, match="XML entities"):
        fs.read_points(path)


def test_decimal_commas_in_kml_are_refused(tmp_path):
    with pytest.raises(fs.FindspotError, match="place 'A' cannot be read"):
        fs.read_points(kml(tmp_path / "a.kml", SITE.format("A", 1, "20,01")))


def test_waypoints_and_tracks(tmp_path):
    (path := tmp_path / "a.gpx").write_text(GPX)
    with pytest.raises(fs.FindspotError, match="waypoints, tracks"):
        read_data(path, DataOptions())
    marks = fs.read_points(path)
    np.testing.assert_array_equal(coordinates(marks, 3)[:, 2], [101.5, np.nan])
    assert marks["name"].iloc[0] == "001"
    assert fs.read_lines(path, layer="tracks").length.item() == pytest.approx(222.2, abs=0.2)
    assert len(fs.read_points(path, layer="track_points")) == 4
