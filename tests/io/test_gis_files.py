"""Shapefiles, archives, geodatabases, KML and DXF."""

import json
import logging
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import ezdxf
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine

import zoning
from helpers import DATA, make_study, write_raster, write_recipe
from zoning import InputError
from zoning.io.read import read_table
from zoning.io.tables.table import ReadOptions

NAMES = ["厂房A", "学校"]
SITES = gpd.GeoDataFrame(
    {"名称": NAMES, "site_class": ["III", "IV"]},
    geometry=gpd.points_from_xy([117.708333, 117.7125], [39.025, 39.030556]),
    crs=4490,
)
EAST, NORTH = 39_561_339.069, 4_321_518.126  # the first site, in zone 39


def answered(example, path, **options):
    example.batch(path, path.with_name("out.parquet"), **options)
    return gpd.read_parquet(path.with_name("out.parquet"))


def assert_same_sites(example, path, **options):
    found, expected = answered(example, path, **options), example.query_many(SITES)
    for column in ("名称", "site_class_used", "pga_g_100y2"):
        assert found[column].tolist() == expected[column].tolist()


def zipped(path, folder, encoding="utf-8"):
    class NamedInACodePage(zipfile.ZipInfo):
        def _encodeFilenameFlags(self):
            return self.filename.encode(encoding), self.flag_bits

    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(each for each in folder.rglob("*") if each.is_file()):
            name = file.relative_to(folder.parent).as_posix()
            archive.writestr(NamedInACodePage(name), file.read_bytes())
    return path


@pytest.mark.parametrize("code_page", [None, "ANSI"])
@pytest.mark.parametrize("encoding", ["GBK", "UTF-8"])
@pytest.mark.parametrize("folder", ["项目 甲（一期）", "新版!;2"])
def test_a_shapefile_with_no_usable_cpg(example, tmp_path, folder, encoding, code_page):
    (tmp_path / "a").mkdir()
    SITES.to_file(tmp_path / "a" / "区划.shp", encoding=encoding)
    path = (tmp_path / "a").rename(tmp_path / folder) / "区划.shp"
    path.with_suffix(".cpg").unlink()
    if code_page:
        path.with_suffix(".cpg").write_text(code_page, encoding="ascii")
    assert_same_sites(example, path)


def test_a_shapefile_that_lost_its_attributes_is_refused(example, tmp_path):
    SITES.to_file(tmp_path / "a.shp")
    (tmp_path / "a.dbf").unlink()
    with pytest.raises(InputError, match=r"\.dbf file is missing"):
        answered(example, tmp_path / "a.shp")


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_shapefile_cut_short_is_refused(example, tmp_path, suffix):
    SITES.to_file(tmp_path / "a.shp")
    part = tmp_path / f"a{suffix}"
    part.write_bytes(part.read_bytes()[:-8])
    with pytest.raises(InputError, match="cut short"):
        answered(example, tmp_path / "a.shp")


def test_a_prj_with_a_chinese_name_in_gbk(example, tmp_path):
    SITES.to_crs(4548).to_file(tmp_path / "a.shp")
    name = "CGCS2000_3_Degree_GK_CM_117E"
    projection = (tmp_path / "a.prj").read_text(encoding="ascii")
    assert name in projection
    (tmp_path / "a.prj").write_text(projection.replace(name, "天津城市坐标系"), encoding="gbk")
    assert_same_sites(example, tmp_path / "a.shp")


def test_a_real_shapefile_with_no_features(example, testdata, tmp_path):
    path = testdata / "shapefiles" / "cgcs2000_empty" / "QSJX_Buffer.shp"
    assert example.batch(path, tmp_path / "out.csv") == {}
    with pytest.raises(InputError, match=r"QSJX_Buffer\.shp: has no rows of data"):
        make_study(tmp_path, target_area=json.dumps(str(path)))


def test_zipped_shapefiles_with_gbk_names(example, tmp_path):
    folder = tmp_path / "成果"
    folder.mkdir()
    SITES.to_file(folder / "场地.shp")
    (folder / "说明.txt").write_text("lon,lat\n1,2", encoding="utf-8")
    assert_same_sites(example, zipped(tmp_path / "a.zip", folder, "gbk"))
    SITES.iloc[:1].to_file(folder / "旧版.shp")
    with pytest.raises(InputError, match=r"a\.zip: holds 2 layers.*成果/场地\.shp, 成果/旧版\.shp"):
        answered(example, zipped(tmp_path / "a.zip", folder, "gbk"))
    assert_same_sites(example, tmp_path / "a.zip", layer="场地")
    (folder / "场地.prj").unlink()
    with pytest.raises(InputError, match=r"a\.zip, 场地\.shp: does not say its coordinate system"):
        answered(example, zipped(tmp_path / "a.zip", folder), layer="场地")


def test_a_file_geodatabase_plain_and_zipped(example, tmp_path):
    for layer, rows in (("场地", SITES), ("其他", SITES.iloc[:1])):
        rows.to_file(tmp_path / "库.gdb", layer=layer, driver="OpenFileGDB")
    assert_same_sites(example, tmp_path / "库.gdb", layer="场地")
    assert_same_sites(example, zipped(tmp_path / "a.zip", tmp_path / "库.gdb"), layer="场地")


def test_geojson_edited_by_hand_loses_no_feature(example, tmp_path):
    text = SITES.assign(link="http://a.example/,]").to_json()
    path = tmp_path / "a.geojson"
    path.write_text(f"// 场地\n{text[:-1]},}}", encoding="utf-8")
    assert answered(example, path)["link"].tolist() == ["http://a.example/,]"] * 2
    path.write_text(text.replace('"Feature"', '"feature"', 1), encoding="utf-8")
    with pytest.raises(InputError, match='feature 1: lacks "type"'):
        answered(example, path)


def test_flatgeobuf_and_esri_json(example, tmp_path):
    SITES.to_file(tmp_path / "a.fgb", SPATIAL_INDEX="NO")
    assert_same_sites(example, tmp_path / "a.fgb")
    esri = {
        "geometryType": "esriGeometryPoint",
        "spatialReference": {"wkid": 4490},
        "fields": [{"name": n, "type": "esriFieldTypeString"} for n in ("名称", "site_class")],
        "features": [
            {"attributes": {"名称": name, "site_class": kind}, "geometry": {"x": at.x, "y": at.y}}
            for name, kind, at in SITES.itertuples(index=False)
        ],
    }
    (tmp_path / "a.json").write_text(json.dumps(esri), encoding="utf-8")
    assert_same_sites(example, tmp_path / "a.json")


KML = """<?xml version="1.0" encoding="GBK"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>一期</name><Placemark><name>007</name>
  <ExtendedData><Data name="名称"><value>厂房A</value></Data>
  <Data name="场地类别"><value>Ⅲ类</value></Data></ExtendedData>
  <Point><coordinates>117.708333, 39.025,0</coordinates></Point></Placemark></Folder>
<Folder><name>二期</name><Placemark><name>008</name>
  <ExtendedData><SchemaData><SimpleData name="名称">学校</SimpleData>
  <SimpleData name="场地类别">IV</SimpleData></SchemaData></ExtendedData>
  <Point><coordinates>117.7125,39.030556</coordinates></Point></Placemark></Folder>
</Document></kml>"""


def test_kml_and_kmz_keep_every_folder_and_their_text(example, tmp_path):
    (tmp_path / "k").mkdir()
    (tmp_path / "k" / "doc.kml").write_text(KML, encoding="gbk")
    assert_same_sites(example, zipped(tmp_path / "a.kmz", tmp_path / "k"))
    found = answered(example, tmp_path / "k" / "doc.kml", layer="二期")
    assert found[["name", "folder"]].to_numpy().tolist() == [["008", "二期"]]


def test_kml_written_by_gdal_keeps_holes_parts_and_lines(tmp_path):
    ring = shapely.box(117, 39, 118, 40).difference(shapely.box(117.2, 39.2, 117.4, 39.4))
    shapes = [
        ring,
        ring | shapely.box(119, 39, 120, 40),
        shapely.LineString([(117, 39), (118, 40)]),
    ]
    gpd.GeoDataFrame(geometry=shapes, crs=4326).to_file(tmp_path / "a.kml", driver="KML")
    found = read_table(tmp_path / "a.kml", (), ReadOptions()).frame.geometry
    assert shapely.equals(found.to_numpy(), shapes).all()


@pytest.mark.parametrize("version", ["R2000", "R2018"])
def test_dxf_blocks_outlines_arcs_and_labels(example, tmp_path, version):
    drawing = ezdxf.new(version)
    drawing.encoding = "gbk"
    space = drawing.modelspace()
    drawing.blocks.new("孔").add_circle((0, 0), 1)
    for name, kind, at in SITES.to_crs(4527).itertuples(index=False):
        block = space.add_blockref("孔", (at.x, at.y), dxfattribs={"layer": "钻孔"})
        block.add_attrib("名称", name)
        block.add_attrib("场地类别", kind)
    # A 100 m square with a half circle on one side.
    corners = [
        (EAST, NORTH, 0),
        (EAST + 100, NORTH, 1),
        (EAST + 100, NORTH + 100, 0),
        (EAST, NORTH + 100, 0),
    ]
    space.add_lwpolyline(corners, "xyb", close=True, dxfattribs={"layer": "红线"})
    space.add_text(
        "地块一", height=2, dxfattribs={"layer": "注记", "insert": (EAST + 50, NORTH + 50)}
    )
    drawing.saveas(tmp_path / "a.dxf")

    with pytest.raises(InputError, match=r"2 layers \(红线, 钻孔\)"):
        answered(example, tmp_path / "a.dxf")
    assert_same_sites(example, tmp_path / "a.dxf", layer="钻孔")
    parcel = answered(example, tmp_path / "a.dxf", layer="红线")
    assert (parcel["text"].tolist(), parcel.crs) == (["地块一"], "EPSG:4527")
    assert parcel.area[0] == pytest.approx(100**2 + np.pi * 50**2 / 2, rel=1e-3)
    answer = example.query(parcel=tmp_path / "a.dxf", layer="红线")
    assert answer.levels["100y2"].pga_g == parcel["pga_g_100y2"][0]


def test_a_dxf_with_no_zone_number_is_asked_for_its_crs_and_an_open_outline_is_not_closed(
    example, tmp_path
):
    drawing = ezdxf.new()
    east = EAST - 39e6
    drawing.modelspace().add_point((east, NORTH))
    drawing.modelspace().add_lwpolyline(
        [(east, NORTH), (east + 9, NORTH), (east + 9, NORTH + 9), (east, NORTH + 1)]
    )
    drawing.saveas(tmp_path / "a.dxf", fmt="bin")
    with pytest.raises(InputError, match="does not say its coordinate system"):
        answered(example, tmp_path / "a.dxf")
    found = answered(example, tmp_path / "a.dxf", crs="EPSG:4548", site_class="II")
    assert found["status"].tolist() == ["ok", "bad_location"]


def test_each_threads_remarks_name_its_own_file(example, tmp_path, caplog):
    caplog.set_level(logging.INFO, "zoning")
    twice = [{**SITES.iloc[:1].__geo_interface__["features"][0], "id": 1}] * 2

    def upload(number):
        if number % 4 == 3:
            return zoning.open_study("tianjin")
        path = tmp_path / f"{number}.geojson"
        features = twice[: 1 + number % 2]
        path.write_text(
            json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8"
        )
        return example.batch(path, tmp_path / f"{number}.csv")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(upload, range(12)))
    said = pd.DataFrame([m.split(": ", 1) for m in caplog.messages], columns=["file", "text"])
    assert set(said["file"]) == {f"{n}.geojson" for n in range(12) if n % 4 != 3}
    warned = said["file"][said["text"].str.contains("Several features with id")]
    assert sorted(warned) == ["1.geojson", "5.geojson", "9.geojson"]


def test_a_stored_raster_keeps_its_no_data(tmp_path):
    cells = np.full((300, 600), np.nan, dtype=np.float32)
    cells[:9, :9] = 300  # so that whole tiles are empty
    write_raster(tmp_path / "v.tif", cells, Affine(0.01, 0, 113, 0, -0.01, 24))
    zoning.build_study(write_recipe(tmp_path, vs30='"v.tif"'), tmp_path / "s.gpkg")
    with rasterio.open(tmp_path / "s.gpkg") as stored:
        assert stored.read(1, masked=True).count() == 81


def test_a_stored_study_at_a_path_that_gdal_would_cut_is_not_mistaken_for_another(tmp_path):
    for name in ("a!b.gpkg", "b.gpkg"):
        shutil.copyfile(DATA / "study_v1" / "study.gpkg", tmp_path / name)
    with pytest.raises(InputError, match="Rename it"):
        zoning.open_study(tmp_path / "a!b.gpkg")
