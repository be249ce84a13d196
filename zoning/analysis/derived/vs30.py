"""The study's Vs30 raster against its boreholes, and corrected to them."""

import numpy as np
import rasterio
from affine import Affine

from zoning.analysis.zonation.area import MapArea
from zoning.errors import InputError
from zoning.ground.profile import VS30_DEPTH_M
from zoning.ground.vs30_correction import fit_correction
from zoning.i18n import Text
from zoning.io.raster.mosaic import Grid, RasterSource
from zoning.io.raster.output import BLOCK_CELLS, new_geotiff, write_block
from zoning.rules.engine import Engine
from zoning.study.data import Provenance, RasterLayer
from zoning.units import SHEAR_VELOCITY_MPS, FloatArray

NOTHING_TO_CORRECT = Text(
    "No borehole logged to 30 m lies on a Vs30 raster of the study.",
    "项目的 Vs30 栅格范围内没有分层深达 30 m 的钻孔，无法校正。",
)
_CELLS_ACROSS, _FINEST_CELL_M = 600, 10.0
_BIAS = Text(
    "At {count} boreholes the measured Vs30 is on average {ratio:.2f} times the raster's. The "
    "raster is corrected by that, and by what remains near each borehole.",
    "在 {count} 个钻孔处，实测 Vs30 平均为栅格值的 {ratio:.2f} 倍；"
    "按此比值及各孔附近的残差校正栅格。",
)
_ERROR = Text(
    " Predicting each borehole from the others is off by {error:.0%} (RMS).",
    "留一法检验的均方根误差为 {error:.0%}。",
)


class CorrectedVs30:
    def __init__(self, engine: Engine) -> None:
        self._index, self.area = engine.index, MapArea(engine)
        holes = engine.index.boreholes
        # A log that was extended to 30 m is no measurement of Vs30.
        logs = {k: log for k, log in holes.logged().items() if log.shows_soil_to(VS30_DEPTH_M)}
        lon, lat = holes.places.lon[list(logs)], holes.places.lat[list(logs)]
        measured_mps = [log.mean_vs_mps(VS30_DEPTH_M) for log in logs.values()]
        points = np.column_stack(self.area.to_xy(lon, lat))
        self.fit = (
            fit_correction(points, measured_mps, self._estimated_mps(lon, lat)) if logs else None
        )
        west, south, east, north = self.area.shape.bounds
        self.cell_m = max(
            float(np.ceil(max(east - west, north - south) / _CELLS_ACROSS)), _FINEST_CELL_M
        )

    def _estimated_mps(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """Read between cell centres, or the cells' edges would show in the corrected surface."""
        own = self._index.vs30_mps(lon, lat)
        if (raster := self._index.data.raster("vs30")) is None:
            return own
        with raster.open() as mosaic:
            smooth = mosaic.interpolate(lon, lat, SHEAR_VELOCITY_MPS)
        return np.where(np.isnan(smooth), own, smooth)

    def statistics(self) -> dict[str, float | None] | None:
        names = ("count", "bias_ln", "scatter_ln", "left_out_rms_ln")
        values = {name: getattr(self.fit, name, np.nan) for name in names}
        return {k: None if np.isnan(v) else v for k, v in values.items()} if self.fit else None

    def method(self) -> Text:
        if self.fit is None:
            raise InputError(NOTHING_TO_CORRECT)
        text = _BIAS.fill(count=self.fit.count, ratio=np.exp(self.fit.bias_ln))
        error = _ERROR.fill(error=self.fit.left_out_rms_ln) if self.fit.count > 1 else Text("", "")
        return Text(text.en + error.en, text.zh + error.zh)

    def at(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        estimated_mps = self._estimated_mps(lon, lat)
        places = np.column_stack(self.area.to_xy(lon, lat))
        return estimated_mps if self.fit is None else self.fit.apply(places, estimated_mps)

    def raster(self) -> RasterSource:
        west, south, east, north = self.area.shape.bounds
        height, width = (int(np.ceil(span / self.cell_m)) for span in (north - south, east - west))
        grid = Grid(
            self.area.crs, Affine(self.cell_m, 0, west, 0, -self.cell_m, north), height, width
        )
        with rasterio.MemoryFile() as memory:
            with new_geotiff(memory.name, grid, {}) as dataset:
                dataset.units = ("m/s",)
                for rows, columns in grid.blocks(BLOCK_CELLS, BLOCK_CELLS):
                    down, across = np.mgrid[rows, columns] + 0.5
                    vs30_mps = self.at(*grid.to_lon_lat(across.ravel(), down.ravel()))
                    write_block(dataset, vs30_mps.reshape(down.shape), rows, columns)
            return RasterSource("vs30_corrected", [memory.read()])


def corrected_layer(engine: Engine) -> RasterLayer:
    corrected = engine.shared(CorrectedVs30)
    origin = Provenance(method=corrected.method().en, caveats=("vs30_corrected",))
    return RasterLayer(origin, corrected.raster)
