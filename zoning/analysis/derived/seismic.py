"""Seismicity and hazard as derived layers. Their modules load only when one is asked for."""

from collections.abc import Callable

from zoning.errors import InputError
from zoning.rules.engine import Engine
from zoning.study.data import Layer


def regional(table: str, *arguments: str) -> Callable[[Engine], Layer]:
    def make(engine: Engine) -> Layer:
        from zoning.analysis.bedrock import region

        layer: Layer = getattr(region, table)(*arguments, engine)
        return layer

    return make


def ratios(table: str, engine: Engine) -> Layer:
    from zoning.analysis.bedrock.ratios import StudyRatios

    layer: Layer = getattr(engine.shared(StudyRatios), table)()
    return layer


def result(name: str, engine: Engine) -> Layer:
    """Return the stored result or, if none is stored, that at the study's own points."""
    layers = engine.data.layers
    if "bedrock" not in layers:
        from zoning.analysis.bedrock.tables import standard_results

        layers = engine.shared(standard_results)
    if name not in layers:
        if "no_spectrum" in layers["bedrock"].provenance.caveats:
            raise InputError(f"{name} needs an attenuation table with periods from 0.1 s to 6 s.")
        raise InputError(
            f"{name} needs a value at every site and level, and some lie off the hazard curve. "
            "Choose other levels: zoning hazard STUDY --level L -o NEW.gpkg"
        )
    return layers[name]
