import pandas as pd
import pytest

from hazard.plain import two_belts
from zoning.hazard.attenuation import built_in
from zoning.hazard.catalogue import make_catalogue
from zoning.hazard.dates import decimal_year


@pytest.fixture(scope="session")
def engine():
    from zoning.hazard.engine import HazardEngine

    return HazardEngine(two_belts(), built_in("east"))


@pytest.fixture(scope="session")
def real_catalogue(testdata):
    def read(name):
        rows = pd.read_csv(testdata / "seismicity" / f"quakes_{name}_china.csv")
        year = decimal_year(
            *(rows[part] for part in ("year", "month", "day", "hour", "min", "sec"))
        )
        return make_catalogue(year, rows.lon, rows.lat, rows.mag, magnitude_scale="Mw")

    return read
