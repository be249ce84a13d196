"""One standard penetration test (标准贯入试验), judged for liquefaction (Tianjin 11.2.1b)."""

import math
from dataclasses import dataclass

from zoning.errors import InputError
from zoning.ground.codes import Code, Verdict, those_that_apply
from zoning.ground.shaking import Shaking
from zoning.ground.soils import Soil, SoilKind, read_soil
from zoning.messages import Message
from zoning.standards import gb50011, tianjin
from zoning.units import DEPTH_M


@dataclass(frozen=True)
class Spt:
    """A test that names no soil is taken to be in sand or silt, as the study's table promises."""

    depth_m: float
    blows: float  # as measured, with no correction for rod length
    clay_pct: float = math.nan
    soil: str = ""
    is_pre_holocene: bool = False

    def __post_init__(self) -> None:
        if not DEPTH_M.require(self.depth_m) > 0:
            raise InputError(
                Message(
                    "A standard penetration test needs a depth below the surface.",
                    "标贯点深度应大于 0。请核对深度。",
                )
            )
        gb50011.BLOWS.require(self.blows)
        gb50011.CLAY_PCT.require(self.clay_pct)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reasons: tuple[Code, ...] = ()
    ncr: float = math.nan  # NaN unless the blow count decided the verdict


def _ruled_out(test: Spt, soil: Soil, water_depth_m: float, shaking: Shaking) -> tuple[Code, ...]:
    silt_clay_pct = math.nan if soil.liquefiable_part is SoilKind.SAND else test.clay_pct
    is_other_soil = bool(test.soil) and soil.kind is not SoilKind.UNKNOWN and not soil.may_liquefy
    reasons = {
        Code.ABOVE_WATER_TABLE: test.depth_m < water_depth_m,
        Code.NOT_SAND_OR_SILT: is_other_soil,
        Code.SCREENED_BY_CLAY: gb50011.is_screened_out(
            shaking.intensity, silt_clay_pct=silt_clay_pct
        ),
        Code.SCREENED_BY_AGE: gb50011.is_screened_out(
            shaking.intensity, is_pre_holocene=test.is_pre_holocene
        ),
    }
    return those_that_apply(reasons)[:1]


def _missing(test: Spt, water_depth_m: float, shaking: Shaking) -> tuple[Code, ...]:
    return those_that_apply(
        {
            Code.NO_WATER_DEPTH: math.isnan(water_depth_m),
            Code.NO_PGA: math.isnan(shaking.site_pga_g),
            Code.NO_TG_ZONE: math.isnan(shaking.zone_tg_s),
            Code.NO_BLOWS: math.isnan(test.blows),
        }
    )


def judge(test: Spt, logged: Soil, water_depth_m: float, shaking: Shaking) -> Judgement:
    """Judge a test in the soil that it names or, failing that, the soil logged at its depth."""
    soil = read_soil(test.soil) if test.soil else logged
    if test.depth_m > tianjin.LIQUEFACTION_DEPTH_M:
        return Judgement(Verdict.NOT_ASSESSED, (Code.BELOW_30M,))
    if test.soil and soil.kind is SoilKind.UNKNOWN and not test.depth_m < water_depth_m:
        return Judgement(Verdict.NOT_ASSESSED, (Code.UNKNOWN_SOIL,))
    is_named = soil.liquefiable_part in (SoilKind.SAND, SoilKind.SILT)
    if reasons := _ruled_out(test, soil, water_depth_m, shaking):
        is_assumed = not is_named and Code.SCREENED_BY_CLAY in reasons
        return Judgement(Verdict.NOT_EXPECTED, reasons + (Code.TEST_SOIL_ASSUMED,) * is_assumed)
    if reasons := _missing(test, water_depth_m, shaking):
        return Judgement(Verdict.NOT_ASSESSED, reasons)

    lacks_clay = math.isnan(test.clay_pct)
    is_as_sand = soil.liquefiable_part is SoilKind.SAND or lacks_clay
    ncr = float(
        tianjin.critical_blows(
            test.depth_m,
            water_depth_m=water_depth_m,
            pga_g=shaking.site_pga_g,
            zone_tg_s=shaking.zone_tg_s,
            clay_pct=gb50011.SAND_CLAY_PCT if is_as_sand else test.clay_pct,
        )
    )
    if not ncr > 0:
        return Judgement(Verdict.NOT_ASSESSED, (Code.BELOW_INTENSITY_7,))
    # Clay only lowers Ncr, so a silt that would pass as a sand needs no clay content.
    liquefies = test.blows <= round(ncr, 9)
    is_clay_needed = lacks_clay and soil.liquefiable_part is SoilKind.SILT
    if liquefies and is_clay_needed:
        return Judgement(Verdict.NOT_ASSESSED, (Code.NO_CLAY_CONTENT,))
    notes = {
        Code.NO_CLAY_CONTENT: is_clay_needed,
        Code.TEST_SOIL_ASSUMED: not is_named,
        Code.N0_EXTENDED: test.depth_m <= tianjin.FORMULA_2_BELOW_M
        and round(shaking.site_pga_g, 9) > gb50011.REFERENCE_PGA_G[-1],
    }
    verdict = Verdict.POSSIBLE if liquefies else Verdict.NOT_EXPECTED
    return Judgement(verdict, those_that_apply(notes), ncr)
