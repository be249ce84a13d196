"""The settings that are stored with a study."""

import re
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from zoning.errors import InputError, shown
from zoning.hazard.scales import SCALES
from zoning.io.tables.values import plain
from zoning.levels import parse_level
from zoning.standards import gb18306, slope, tianjin, yu2013
from zoning.study.assessment_settings import AssessmentSettings
from zoning.units import GAL_PER_G

_BUILT_IN = "yu2013"


def lower_keys(table: dict[str, Any]) -> dict[str, Any]:
    lowered = {key.lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise InputError("a key is given twice, in different letter cases. Remove one.")
    return lowered


def portable_path(path: str) -> str:
    # In "data\new.csv", TOML has already read \n as a line break.
    if re.search(r"[\x00-\x1f]", path) or not path.strip():
        raise InputError("a path is empty, or has a backslash. Write its folders with /.")
    return path.strip().replace("\\", "/")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class HazardSettings(Section):
    """The table [hazard]. docs/hazard.md describes each key."""

    attenuation: str | None = None
    attenuation_region: str | None = None
    attenuation_scale: str | None = None
    truncation_sigma: float = Field(default=3.0, ge=1)
    source_scale: str | None = None
    catalogue_scale: str | None = None
    equate_scales: bool = False
    catalogue_end_year: int | None = Field(default=None, ge=1, le=9998)
    intensity_region: str | None = None
    smoothing_km: float | None = Field(default=None, ge=12, le=200)  # no finer than its 0.1° cells
    m_max: float | None = Field(default=None, gt=4, le=9.5)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, table: Any) -> Any:
        return lower_keys(table) if isinstance(table, dict) else table

    @field_validator("attenuation")
    @classmethod
    def _region_or_path(cls, name: str | None) -> str | None:
        if name is None:
            return None
        model, _, region = plain(name).partition(":")
        if model.strip().lower() == _BUILT_IN:
            return f"{_BUILT_IN}:{yu2013.REGIONS.name(region)}"
        if not Path(name).suffix:
            raise InputError(f'{shown(name)} is not a file. Give one, or such as "yu2013:east".')
        return portable_path(name)

    @field_validator("attenuation_scale", "source_scale", "catalogue_scale")
    @classmethod
    def _known_scale(cls, name: str | None) -> str | None:
        return None if name is None else SCALES.name(name)

    @field_validator("intensity_region")
    @classmethod
    def _known_region(cls, name: str | None) -> str | None:
        return None if name is None else yu2013.REGIONS.name(name)

    @model_validator(mode="after")
    def _only_for_a_table(self) -> Self:
        if self.built_in_region and (self.attenuation_region or self.attenuation_scale):
            raise InputError(
                "attenuation_region and attenuation_scale describe a table. Remove them."
            )
        return self

    @property
    def built_in_region(self) -> str | None:
        model, _, region = (self.attenuation or "").partition(":")
        return region if model == _BUILT_IN else None


class StudySettings(Section):
    """The choices that change a study's answers. They are stored with it."""

    name: str = Field(min_length=1)
    name_zh: str = ""
    rules: str
    gal_per_g: float = Field(GAL_PER_G, ge=980, le=1000)
    near_field: bool = False
    vertical_ratio: float | None = None
    level_ratios: dict[str, float] = {}
    vs30_table: str = "active"
    hazard: HazardSettings = HazardSettings()
    assessment: AssessmentSettings = AssessmentSettings()

    @field_validator("rules", "vs30_table")
    @classmethod
    def _fold(cls, name: str) -> str:
        return plain(name).lower()

    @field_validator("level_ratios")
    @classmethod
    def _within_gb18306(cls, ratios: dict[str, float]) -> dict[str, float]:
        for level, ratio in ratios.items():
            gb18306.level_pga(0.1, level, ratio=ratio)
        return {parse_level(level): ratio for level, ratio in ratios.items()}

    @model_validator(mode="after")
    def _within_the_standards(self) -> Self:
        slope.citation(self.vs30_table)
        if self.near_field and self.vertical_ratio is not None:
            raise InputError("near_field and vertical_ratio set the same thing. Remove one.")
        tianjin.VERTICAL_RATIO.require(self.vertical_to_horizontal)
        return self

    @property
    def vertical_to_horizontal(self) -> float:
        if self.vertical_ratio is not None:
            return self.vertical_ratio
        if self.near_field:
            return tianjin.NEAR_FIELD_VERTICAL_RATIO
        return tianjin.DEFAULT_VERTICAL_RATIO
