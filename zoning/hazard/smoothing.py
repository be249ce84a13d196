"""A source model for users who have no zones: epicentres smoothed as in Frankel 1995."""

import numpy as np
from scipy.spatial import KDTree

from zoning.errors import InputError
from zoning.hazard.catalogue import Catalogue
from zoning.hazard.completeness import Completeness
from zoning.hazard.model import Band, GridCells, Source, SourceModel
from zoning.hazard.records import require
from zoning.hazard.recurrence import fit_recurrence
from zoning.hazard.validation import CELL_DEG
from zoning.i18n import Text
from zoning.messages import Message
from zoning.spatial.geodesy import metres_per_degree, to_cartesian
from zoning.units import FloatArray, Range

NAME = "smoothed"
_KERNEL_REACH = 3  # correlation distances
_ANY_STRIKE_DEG = (0.0, 30.0, 60.0, 90.0, 120.0, 150.0)
_CORRELATION_KM = Range(Text("The correlation distance", "相关距离"), 5.0, 200.0, "km")
_SMOOTHED_LATITUDE = Range(
    Text("The latitude of an earthquake to be smoothed", "参与空间平滑的地震的纬度"), -75.0, 75.0
)
_MAX_CELLS = 2_000_000


def smoothed_model(
    main_shocks: Catalogue,
    completeness: Completeness,
    *,
    m_max: float,
    correlation_km: float,
    cell_deg: float = 0.1,
    m_min: float = 4.0,
) -> SourceModel:
    """Return one belt, fitted to the catalogue, with one gridded source of no preferred strike.

    Every earthquake in a complete period counts once. The catalogue should reach well beyond the
    sites: where it has no earthquakes, nor has the model.
    """
    recurrence = fit_recurrence(main_shocks, completeness, m_max=m_max, m_min=m_min)
    counted = main_shocks.take(completeness.covers(main_shocks))
    cells = smooth(counted.lon, counted.lat, correlation_km=correlation_km, cell_deg=cell_deg)
    strike_weights = (1 / len(_ANY_STRIKE_DEG),) * len(_ANY_STRIKE_DEG)
    return SourceModel(
        belts=(recurrence.belt(NAME),),
        sources=(Source(NAME, NAME, cells, m_max, _ANY_STRIKE_DEG, strike_weights),),
        bands=(Band(NAME, m_min, m_max, 1.0),),
        magnitude_scale=main_shocks.magnitude_scale,
    )


def smooth(
    lon: FloatArray, lat: FloatArray, *, correlation_km: float, cell_deg: float
) -> GridCells:
    """Spread each epicentre as exp(-(d/c)²) out to 3c, keeping its total."""
    require((_CORRELATION_KM, correlation_km), (CELL_DEG, cell_deg), (_SMOOTHED_LATITUDE, lat))
    reach_m = _KERNEL_REACH * correlation_km * 1000
    degree_m = float(metres_per_degree(0.0)[1])  # the shortest degree of latitude
    if cell_deg * degree_m > correlation_km * 1000:
        raise InputError(
            Message(
                "Cells of {cell:g}° are too coarse to smooth over {km:g} km.",
                "{cell:g}° 的网格过粗，无法按 {km:g} km 的相关距离平滑。请减小网格，"
                "或加大相关距离。",
                cell=cell_deg,
                km=correlation_km,
            )
        )
    narrowest_m = float(metres_per_degree(np.abs(lat).max() + reach_m / degree_m)[0])
    columns = _centres(lon, reach_m / narrowest_m, cell_deg)
    rows = _centres(lat, reach_m / degree_m, cell_deg)
    if len(columns) * len(rows) > _MAX_CELLS:
        raise InputError(
            Message(
                "That is over {most:,} cells. Use larger ones, or a smaller region.",
                "网格将超过 {most:,} 个。请加大网格，或缩小区域。",
                most=_MAX_CELLS,
            )
        )
    cell_lon, cell_lat = (axis.ravel() for axis in np.meshgrid(columns, rows))
    area = np.prod(metres_per_degree(cell_lat), axis=0)
    centres = KDTree(to_cartesian(cell_lon, cell_lat))
    share = np.zeros(len(area))
    for epicentre in to_cartesian(lon, lat):
        near = np.array(centres.query_ball_point(epicentre, reach_m))
        apart_km = np.linalg.norm(centres.data[near] - epicentre, axis=1) / 1000
        weight = area[near] * np.exp(-((apart_km / correlation_km) ** 2))
        share[near] += weight / weight.sum() / len(lon)
    reached = share > 0
    return GridCells(
        (cell_lon[reached] + 180) % 360 - 180, cell_lat[reached], share[reached], cell_deg
    )


def _centres(degrees: FloatArray, margin_deg: float, cell_deg: float) -> FloatArray:
    first, last = (degrees.min() - margin_deg) // cell_deg, (degrees.max() + margin_deg) // cell_deg
    return np.asarray((np.arange(first, last + 1) + 0.5) * cell_deg)
