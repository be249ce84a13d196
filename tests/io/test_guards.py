"""Size limits, and files that try to lead GDAL elsewhere."""

import json
import select
import socket
import sqlite3
import struct
import zipfile
from contextlib import closing

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
from affine import Affine

import zoning
from helpers import DATA, make_study, one_zone, write_raster
from zoning import InputError
from zoning.io.files import limits
from zoning.io.raster.mosaic import RasterSource
from zoning.io.read import read_table
from zoning.io.tables.table import ReadOptions

TRANSFORM = Affine(1 / 120, 0, 117, 0, -1 / 120, 39)
HEIGHTS = np.arange(64, dtype=np.float32).reshape(8, 8)


def read(path):
    return read_table(path, (), ReadOptions())


def cells(path):
    with RasterSource("dem", [path]).open() as mosaic:
        return mosaic.read(slice(0, 8), slice(0, 8))


class Server:
    def __init__(self, listener):
        self.listener, self.url = listener, f"http://127.0.0.1:{listener.getsockname()[1]}/a"

    @property
    def was_called(self):
        return bool(select.select([self.listener], [], [], 0)[0])


@pytest.fixture
def server(monkeypatch):
    """A port of the test's own, on this machine, that never answers."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield Server(listener)


def raster_vrt(source):
    return (
        '<VRTDataset rasterXSize="8" rasterYSize="8"><SRS>EPSG:4326</SRS>'
        '<GeoTransform>117,0.01,0,39,0,-0.01</GeoTransform><VRTRasterBand dataType="Float32" '
        f'band="1"><SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource>'
        "</VRTRasterBand></VRTDataset>"
    )


@pytest.mark.parametrize("suffix", ["geojson", "json", "gpkg", "shp", "fgb", "kml", "dxf", "gdb"])
def test_a_virtual_layer_under_another_name_is_not_followed(tmp_path, suffix):
    one_zone().to_file(tmp_path / "secret.gpkg")
    vrt = (
        f"<OGRVRTDataSource><OGRVRTLayer name='secret'><SrcDataSource>{tmp_path}/secret.gpkg"
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    for ending in (suffix, "shx", "dbf"):
        (tmp_path / f"a.{ending}").write_text(vrt, encoding="utf-8")
    assert len(pyogrio.read_dataframe(tmp_path / f"a.{suffix}")) == 1  # as GDAL alone would
    with pytest.raises(InputError, match=rf"a\.{suffix}: "):
        read(tmp_path / f"a.{suffix}")


def test_json_is_only_ever_geojson(tmp_path):
    one_zone().to_file(tmp_path / "secret.gpkg")
    command = f"gdal vector pipeline ! read {(tmp_path / 'secret.gpkg').as_posix()}"
    pipeline = {"type": "gdal_streamed_alg", "command_line": command}
    (tmp_path / "a.json").write_text(json.dumps(pipeline), encoding="utf-8")
    with pytest.raises(InputError, match="not the kind of file"):
        read(tmp_path / "a.json")


@pytest.mark.parametrize("in_geometry", [False, True])
def test_a_linked_crs_is_not_fetched(tmp_path, server, in_geometry):
    layer = json.loads(one_zone().to_json())
    holder = layer["features"][0]["geometry"] if in_geometry else layer
    holder["CRS"] = {"Type": "Link", "properties": {"href": server.url}}
    (tmp_path / "a.geojson").write_text(json.dumps(layer), encoding="utf-8")
    with pytest.raises(InputError, match="as a link"):
        read(tmp_path / "a.geojson")
    assert not server.was_called


@pytest.mark.parametrize("form", ["{}.tif", "/vsicurl/{}.tif", "/vsizip//vsicurl/{}.zip/a.tif"])
@pytest.mark.parametrize("layer", ["dem", "zoning_map"])
def test_a_study_cannot_name_an_address(tmp_path, server, layer, form):
    with pytest.raises(InputError, match=r"never opened|no such file"):
        make_study(tmp_path, **{layer: json.dumps(form.format(server.url))})
    assert not server.was_called


@pytest.mark.parametrize(
    "name", ["a.vrt", "a.tif", "dem.tif.msk", "dem.tif.OVR", "dem.tif.ovr.ovr"]
)
def test_a_virtual_raster_is_refused_under_any_name_and_as_a_sidecar(tmp_path, server, name):
    dem = write_raster(tmp_path / "dem.tif", HEIGHTS, TRANSFORM)
    (tmp_path / name).write_text(raster_vrt(f"/vsicurl/{server.url}"), encoding="utf-8")
    with pytest.raises(InputError, match=r"refer"):
        cells(dem if name.startswith("dem") else tmp_path / name)
    assert not server.was_called


def test_a_web_service_described_in_a_tif_is_not_called(tmp_path, server):
    service = f"<GDAL_WMTS><GetCapabilitiesUrl>{server.url}</GetCapabilitiesUrl></GDAL_WMTS>"
    (tmp_path / "a.tif").write_text(service, encoding="utf-8")
    with pytest.raises(InputError, match="not a raster"):
        cells(tmp_path / "a.tif")
    assert not server.was_called


def test_overviews_kept_elsewhere_are_not_fetched(tmp_path, server):
    dem = write_raster(tmp_path / "dem.tif", HEIGHTS, TRANSFORM)
    (tmp_path / "dem.tif.aux.xml").write_text(
        '<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">'
        f"/vsicurl/{server.url}</MDI></Metadata></PAMDataset>",
        encoding="utf-8",
    )
    with pytest.raises(InputError, match="names another file"):
        cells(dem)
    assert not server.was_called


@pytest.mark.parametrize(
    ("name", "driver"), [("a.tif", "GTiff"), ("a.img", "HFA"), ("a.bil", "EHdr"), ("a.dat", "ENVI")]
)
def test_ordinary_rasters_with_their_own_overviews_are_read(tmp_path, name, driver):
    path = write_raster(tmp_path / name, HEIGHTS, TRANSFORM, driver=driver)
    with rasterio.Env(TIFF_USE_OVR=True, HFA_USE_RRD=True), rasterio.open(path, "r+") as dataset:
        dataset.build_overviews([2])
    assert {each.suffix for each in tmp_path.iterdir()} & {".ovr", ".rrd"}
    assert (cells(path) == HEIGHTS).all()


def test_a_geopackage_with_a_virtual_table_is_refused(tmp_path):
    path = tmp_path / "study.gpkg"
    path.write_bytes((DATA / "study_v1" / "study.gpkg").read_bytes())
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        definition = "CREATE VIRTUAL TABLE t USING VirtualOGR('secret.shp')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 't', 't', 0, ?)", [definition])
    for open_it in (read, cells, zoning.open_study):
        with pytest.raises(InputError, match="has a virtual table"):
            open_it(path)


@pytest.mark.parametrize("name", ["../a.csv", "/a.csv", "x\\..\\..\\a.csv", "C:/a.csv"])
def test_a_zip_cannot_reach_outside_itself(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), "lon,lat\n117,39\n")
    with pytest.raises(InputError, match="points outside it"):
        read(tmp_path / "a.zip")


@pytest.mark.parametrize("name", ["a.zip", "a.kmz", "a.xlsx", "a.ods"])
@pytest.mark.parametrize(
    ("claimed", "words"), [(2_000_000_001, "over the limit of 2,000,000,000"), (10, "CRC|claims")]
)
def test_an_archive_is_measured_before_it_is_unpacked(tmp_path, name, claimed, words):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 100_000)
    data = bytearray((tmp_path / name).read_bytes())
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, claimed)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=words):
        read(tmp_path / name)


def test_a_stray_cell_in_the_far_corner_is_refused_but_far_formatting_is_not(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["lon", "lat"])
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx").headers == ["lon", "lat"]
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"17,179,869,184 cells.*stray cell"):
        read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("limit", "name", "amount"),
    [
        ("FILE_BYTES", "a.csv", 15),
        ("TABLE_COLUMNS", "a.csv", 2),
        ("TABLE_CELLS", "a.csv", 4),
        ("TABLE_CELLS", "a.parquet", 2),
        ("ARCHIVE_FILES", "a.zip", 1),
    ],
)
def test_a_file_at_a_limit_is_read_and_one_past_it_is_not(
    tmp_path, monkeypatch, limit, name, amount
):
    (tmp_path / "a.csv").write_bytes(b"lon,lat\n117,39\n")
    pd.DataFrame({"lon": [117], "lat": 39}).to_parquet(tmp_path / "a.parquet")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.csv", "a.csv")
    monkeypatch.setattr(limits, limit, limits.Limit(amount, "", ""))
    assert len(read(tmp_path / name).frame) == 1
    monkeypatch.setattr(limits, limit, limits.Limit(amount - 1, "", ""))
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path / name)


def test_a_vast_raster_or_far_flung_tiles_are_refused(tmp_path):
    profile = {"count": 1, "dtype": "int16", "crs": "EPSG:4326", "tiled": True, "sparse_ok": True}
    fine = Affine(1e-5, 0, 117, 0, -1e-5, 39)
    size = {"width": 100_001, "height": 100_000, "blockxsize": 4096, "blockysize": 4096}
    rasterio.open(tmp_path / "a.tif", "w", transform=fine, **profile, **size).close()
    with pytest.raises(InputError, match=r"a\.tif: has 10,000,100,000 cells"):
        zoning.estimate_vs30(tmp_path / "a.tif", tmp_path / "out.tif")
    tiles = [
        write_raster(tmp_path / f"{shift}.tif", HEIGHTS, fine @ Affine.translation(shift, shift))
        for shift in (0, 200_000)
    ]
    with pytest.raises(InputError, match="over the limit"):
        zoning.estimate_vs30(tiles, tmp_path / "out.tif")


def test_a_map_of_too_many_points_is_refused(example, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAP_POINTS", limits.Limit(5, "points", ""))
    with pytest.raises(InputError, match="over the limit of 5"):
        zoning.draw_map(example, "pga", tmp_path / "a.gpkg", method="kriging")


def test_every_limit_is_in_the_manual():
    manual = (DATA.parents[1] / "docs" / "files.md").read_text(encoding="utf-8")
    stated = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert [limit for limit in stated if f"| {limit.most:,} " not in manual] == []
