"""The ground that boreholes fail to cover, and new ones that would cover it."""

import geopandas as gpd
import shapely

from zoning.analysis.check.spread import main_spread
from zoning.io.coordinates.crs import LON_LAT
from zoning.rules.engine import Engine
from zoning.study.data import Provenance, VectorLayer


def uncovered(engine: Engine) -> VectorLayer:
    gaps, areas_m2 = main_spread(engine).gaps
    return VectorLayer(
        Provenance(), gpd.GeoDataFrame({"area_m2": areas_m2}, geometry=gaps, crs=LON_LAT)
    )


def proposed_boreholes(engine: Engine) -> VectorLayer:
    ids, places = main_spread(engine).proposal
    frame = gpd.GeoDataFrame({"id": ids}, geometry=shapely.points(places), crs=LON_LAT)
    return VectorLayer(Provenance(), frame.astype({"id": "str"}))
