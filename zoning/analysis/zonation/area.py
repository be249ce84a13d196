"""The ground that a study's maps show, and the projection that they show it in."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Proj

from zoning.errors import InputError
from zoning.i18n import Text
from zoning.io.coordinates import crs as systems
from zoning.io.coordinates.locations import repaired
from zoning.messages import Message, add_to_study, option, sentences, shown
from zoning.rules.engine import Engine
from zoning.spatial.geodesy import circles
from zoning.study.data import StudyData
from zoning.units import FloatArray, ObjectArray

PRECISION_M = 0.001
_CIRCLE_TOLERANCE_M = 0.1
_FIRST_MERIDIAN_DEG, _LAST_MERIDIAN_DEG, _FIRST_ZONE_EPSG = 75, 135, 4534
_WIDEST_FOR_ONE_ZONE_DEG = 10
_CONIC = Text("Lambert conformal conic", "兰伯特等角圆锥投影")
_MAX_SCALE_ERROR = 0.01
_SHORTEST_EDGE_STEP_DEG = 0.0005


def default_projection(shape: shapely.Geometry) -> CRS:
    """Return the 3° Gauss-Krüger zone of CGCS2000 or, for wider ground, a conformal conic."""
    west, south, east, north = shape.bounds
    meridian = 3 * round((west + east) / 6)
    if east - west > _WIDEST_FOR_ONE_ZONE_DEG:
        margin = (north - south) / 6
        terms = {"proj": "lcc", "lat_1": south + margin, "lat_2": north - margin}
        name = _CONIC.en
    elif _FIRST_MERIDIAN_DEG <= meridian <= _LAST_MERIDIAN_DEG:
        return CRS.from_epsg(_FIRST_ZONE_EPSG + (meridian - _FIRST_MERIDIAN_DEG) // 3)
    else:
        terms, name = {"proj": "tmerc", "x_0": 500_000}, "Gauss-Kruger"
    definition = CRS({**terms, "lon_0": meridian, "ellps": "GRS80"}).to_json_dict()
    return CRS.from_json_dict({**definition, "name": f"GRS80 / {name} CM {meridian}"})


def projection_name(crs: CRS) -> Text:
    """Name a map's projection, which may be one that `default_projection` has made."""
    if zone := re.fullmatch(r"CGCS2000 / 3-degree Gauss-Kruger CM (\d+)E", crs.name):
        return Text(crs.name, f"CGCS2000，高斯-克吕格 3° 带，中央经线 {zone[1]}°")
    if own := re.fullmatch(r"GRS80 / (.+) CM (-?\d+)", crs.name):
        kind = _CONIC.zh if own[1] == _CONIC.en else "高斯-克吕格投影"
        return Text(crs.name, f"GRS80，{kind}，中央经线 {own[2]}°")
    return systems.crs_name(crs)


def discs(lon: FloatArray, lat: FloatArray, radius_m: float) -> ObjectArray:
    return circles(lon, lat, radius_m, tolerance_m=_CIRCLE_TOLERANCE_M)


def _ground(data: StudyData, reach_m: float) -> shapely.Geometry:
    """Return the target area or, failing that, the ground that the study says something about."""
    for name in (
        "target_area",
        "control_points",
        "boreholes",
        "zoning_map",
        "site_zones",
        "tg_zones",
    ):
        if (frame := data.frame(name)) is None:
            continue
        if name not in ("control_points", "boreholes"):
            return frame.union_all()
        lon, lat = np.unique(shapely.get_coordinates(frame.geometry.array), axis=0).T
        return shapely.union_all(discs(lon, lat, reach_m))
    if (frame := data.frame("hazard_zones")) is not None:
        return frame.union_all()
    if (raster := data.raster("vs30")) is not None:
        with raster.open() as mosaic:
            cells = shapely.box(0, 0, mosaic.grid.width, mosaic.grid.height).segmentize(32)
            return shapely.transform(cells, mosaic.grid.to_lon_lat, interleaved=False)
    raise InputError(
        sentences(
            Text("The study has no layer that can be mapped.", "项目没有可供制图的图层。"),
            add_to_study(Text("one", "target_area 等图层")),
        )
    )


class MapArea:
    def __init__(self, engine: Engine, crs: Any = None) -> None:
        ground = _ground(engine.data, engine.selection.radii_m[-1])
        west, south, east, north = ground.bounds
        self._step_deg = max(_SHORTEST_EDGE_STEP_DEG, max(east - west, north - south) / 1000)
        self.lon_lat = self.densify(ground)
        self.crs = default_projection(ground) if crs is None else _fit_for(ground, crs)
        self.shape = shapely.make_valid(
            self.project(self.lon_lat), method="structure", keep_collapsed=False
        )

    def densify(self, shapes: Any) -> Any:
        """Add vertices, so that an edge keeps its course when projected."""
        return shapely.segmentize(shapes, self._step_deg)

    def to_xy(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        return systems.from_lon_lat(lon, lat, self.crs)

    def to_lon_lat(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        return systems.to_lon_lat(x, y, self.crs)

    def project(self, shapes: Any) -> Any:
        return shapely.transform(shapes, self.to_xy, interleaved=False)

    def frame(self, columns: Any, shapes: Any) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(columns, geometry=gpd.array.from_shapely(shapes, crs=self.crs))

    def dissolved(self, columns: dict[str, Any], faces: Any) -> gpd.GeoDataFrame:
        """Join the neighbouring faces that agree in these columns."""
        zones = self.frame(columns, faces).dissolve(list(columns), as_index=False)
        return zones.explode(ignore_index=True)[[*columns, "geometry"]]

    def layer(self, frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        # A ring that all but touches itself can cross when projected.
        shapes = repaired(self.project(self.densify(frame.geometry.to_numpy())))
        return self.frame(frame.drop(columns=frame.active_geometry_name), shapes)


def _fit_for(ground: shapely.Geometry, wanted: Any) -> CRS:
    crs = systems.parse_crs(wanted)
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1:
        factors = Proj(crs).get_factors(*ground.centroid.coords[0])
        scales = np.array([factors.meridional_scale, factors.parallel_scale])
        if np.abs(scales - 1).max() <= _MAX_SCALE_ERROR:
            return crs
    en, zh = systems.crs_name(crs)
    raise InputError(
        Message(
            "{name} is not a projection in metres that is true to scale here. "
            "Leave out {option} to use {default}.",
            "{name}不是以米为单位、在此处长度变形足够小的投影。请去掉 {option}，即采用 {default}。",
            name=Text(shown(en).say("en"), shown(zh).say("zh")),
            option=option("--crs"),
            default=projection_name(default_projection(ground)),
        )
    )
