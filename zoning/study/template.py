"""A new study's folder: a commented study.toml and empty input files."""

import os
from pathlib import Path

from zoning.errors import InputError
from zoning.io.files.atomic import staged_folder

_STUDY_TOML = """\
# Paths are relative to this file; write their folders with /. 路径相对于本文件，目录用 / 分隔。
name = "My study"
rules = "tianjin"  # tianjin, guangdong or gb18306

# Take layers and settings not named below from a bundled study (county values, DEM) or a .gpkg.
# 下面未列出的图层和设置可沿用内置项目（县级区划值和 DEM）或另一个 .gpkg。
# base = "tianjin"

# gal_per_g = 980.665
# near_field = true      # vertical PGA is 1, not 2/3, of horizontal 近场强震为主时竖向比值取 1
# vs30_table = "active"  # active, active-2007 or stable
# level_ratios = { "50y63" = 0.35, "50y2" = 1.9, "1y0.01" = 2.9 }  # GB 18306 6.2

# Every layer is optional: fill in its file, or remove its line. 图层均可选：填写文件或删去该行。
[layers]
# Polygons. 目标区范围。
target_area = "target_area.geojson"

# Polygons with pga_g and tg_s, for class II at 50y10. 区划图：II 类场地基本峰值加速度和特征周期。
zoning_map = "zoning_map.geojson"

# A row per point and level, such as ZK01,117.71,39.03,50y10,205,0.65,0
# 控制点：每个点的每个概率水准一行。经纬度为 CGCS2000。
# Or a row per point, with columns such as 50年10% Amax(gal). 也可每点一行，各水准分列。
control_points = "control_points.csv"

# A layer can say more about its file. 图层也可写明坐标系、编码、工作表和列名。
# control_points = { path = "a.xlsx", sheet = "地表", crs = "EPSG:4548", columns.id = "孔位" }
# crs may also be "xian80:117" (datum and central meridian 基准与中央经线), "gcj02" or "bd09".

# site_zones = "site_zones.shp"      # polygons with site_class 场地分区
# tg_zones = "tg_zones.shp"          # polygons with tg_zone, 1 to 3 特征周期分区
# hazard_zones = "hazard_zones.shp"  # polygons with hazard_zone, or points with k_ls 危险性特征分区

# Boreholes, their logs from the top down, and standard penetration tests. 钻孔、分层和标贯试验。
# boreholes = "boreholes.csv"
# borehole_layers = "borehole_layers.csv"
# spt = "spt.csv"
# soil_curves = "soil_curves.csv"    # in decimals 土动力非线性曲线，均以小数表示
# faults = "faults.shp"              # lines with name and age 断层

# dem = ["north.tif", "south.tif"]   # Vs30 is estimated from it unless vs30 is given
# vs30 = "vs30.tif"

# Earthquakes, and a source model. 地震目录；地震统计区、潜在震源区及其空间分布函数。
# catalogue = "catalogue.csv"
# completeness = "completeness.csv"  # mag and start_year, in place of our estimate 资料完整性
# seismic_belts = "seismic_belts.csv"
# source_weights = "source_weights.csv"
# Polygons with id, belt, m_max, strike1_deg, weight1, strike2_deg and weight2.
# sources = "sources.shp"

# [hazard]
# attenuation = "yu2013:east"  # east, moderate, xinjiang or tibet; or a table's path 衰减关系
# truncation_sigma = 3
# source_scale = "Ms"          # the scale of the source model's magnitudes 震源模型的震级标度
# catalogue_scale = "Ms"       # and of the catalogue's 地震目录的震级标度
# With no source model, smooth the catalogue, for screening only. 无震源模型时可平滑地震目录。
# smoothing_km = 50
# m_max = 8.0

# For `zoning assess`, which computes control points. 用于 zoning assess 计算控制点。
# [assessment]
# levels = ["50y10", "50y2"]       # by default all six 概率水准
# motions = 5                      # for each level 每个概率水准的时程条数
# depths_m = [10, 20]              # beside the surface 地表以外的计算深度
# interfaces_m = { ZK07 = 104.5 }  # for a hole past 100 m in soil 指定输入界面
"""
_NO_FEATURES = '{"type": "FeatureCollection", "features": []}\n'
_FILES = {
    "study.toml": _STUDY_TOML,
    "target_area.geojson": _NO_FEATURES,
    "zoning_map.geojson": _NO_FEATURES,
    "control_points.csv": "\ufeffid,lon,lat,level,pga_gal,tg_s,depth_m\n",
    "boreholes.csv": "\ufeffid,lon,lat,water_depth_m,elevation_m,sampled\n",
    "borehole_layers.csv": "\ufeffborehole,bottom_m,soil,vs_mps,density_t_m3\n",
    "spt.csv": "\ufeffborehole,depth_m,blows,clay_pct,soil\n",
    "soil_curves.csv": "\ufeffsoil,strain,modulus_ratio,damping\n",
    "catalogue.csv": "\ufeffyear,month,day,lon,lat,mag,depth_km\n",
    "seismic_belts.csv": "\ufeffid,b,rate_m4,m_max\n",
    "source_weights.csv": "\ufeffsource,m_low,m_high,weight\n",
    "sites.csv": "\ufeffid,name,lon,lat,site_class\n",
}


def init_study(folder: str | os.PathLike[str]) -> Path:
    """Write a commented study.toml and empty input templates. Return the study.toml's path."""
    folder = Path(folder)
    existing = [name for name in _FILES if (folder / name).exists()]
    if existing:
        raise InputError(f"{folder}: already holds {', '.join(existing)}. Choose a new folder.")
    with staged_folder(folder) as staging:
        for name, text in _FILES.items():
            (staging / name).write_text(text, encoding="utf-8")
    return folder / "study.toml"
