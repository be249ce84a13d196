"""study.toml: what it may say, and clear refusals of anything else."""

import re
import tomllib
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from zoning.errors import InputError, choices_hint, refuse_all, shown
from zoning.hazard.scales import SCALES
from zoning.i18n import HAZARD_RESULTS, LAYER_NAMES
from zoning.io.files import limits
from zoning.io.files.text import decode, read_bytes
from zoning.io.tables.table import ReadOptions
from zoning.io.tables.values import plain
from zoning.levels import parse_level
from zoning.notes.sentences import LAYER_CAVEATS
from zoning.standards import gb18306, slope, tianjin, yu2013
from zoning.study.assessment_settings import AssessmentSettings, Override
from zoning.units import GAL_PER_G

RASTER_LAYERS = ("dem", "vs30")
_NOT_UNDER_LAYERS = ("hazard_points", "attenuation", *HAZARD_RESULTS)
INPUT_LAYERS = tuple(name for name in LAYER_NAMES if name not in _NOT_UNDER_LAYERS)
_BUILT_IN = "yu2013"
# What a base's [hazard] says of its own inputs does not hold for those that replace them.
_DESCRIBED_BY = {
    "catalogue": ("catalogue_scale", "catalogue_end_year", "equate_scales"),
    "sources": ("source_scale", "smoothing_km", "equate_scales"),
    "attenuation": ("attenuation_region", "attenuation_scale"),
}
_STRING_OR_WIDE_MARK = re.compile(
    r"""("{3}(?:\\.|[^\\])*?"{3}|'{3}.*?'{3}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*)"""
    r"|[\xa0\u3000＝，]",
    re.DOTALL,
)


def _lower_keys(table: dict[str, Any]) -> dict[str, Any]:
    lowered = {key.lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise InputError("a key is given twice, in different letter cases. Remove one.")
    return lowered


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class LayerSource(_Section):
    path: list[str] = Field(min_length=1)
    crs: str | int | None = None
    encoding: str | None = None
    layer: str | None = None
    sheet: str | int | None = None
    header_row: int | str | None = None
    columns: dict[str, str] = {}
    angles: str | None = None
    note: str = ""
    note_zh: str = ""
    caveats: list[str] = []

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_paths(cls, value: Any) -> Any:
        table = _lower_keys(value) if isinstance(value, dict) else {"path": value}
        return {**table, "path": [table["path"]]} if isinstance(table.get("path"), str) else table

    @field_validator("path")
    @classmethod
    def _portable(cls, paths: list[str]) -> list[str]:
        # In "data\new.csv", TOML has already read \n as a line break.
        if any(re.search(r"[\x00-\x1f]", path) or not path.strip() for path in paths):
            raise InputError("a path is empty, or has a backslash. Write its folders with /.")
        return [path.strip().replace("\\", "/") for path in paths]

    @field_validator("caveats")
    @classmethod
    def _known_caveats(cls, caveats: list[str]) -> list[str]:
        for caveat in set(caveats) - set(LAYER_CAVEATS):
            raise InputError(f"{shown(caveat)} is unknown. {choices_hint(caveat, LAYER_CAVEATS)}")
        return caveats

    def read_options(self) -> ReadOptions:
        return ReadOptions(
            self.crs,
            self.encoding,
            self.layer,
            self.sheet,
            self.columns,
            self.header_row,
            self.angles,
        )


class HazardSettings(_Section):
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
        return _lower_keys(table) if isinstance(table, dict) else table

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
        return LayerSource._portable([name])[0]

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


class StudySettings(_Section):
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


class StudyConfig(StudySettings):
    """A whole study.toml."""

    base: str | None = None
    layers: dict[str, LayerSource] = {}

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, document: dict[str, Any]) -> dict[str, Any]:
        document = _lower_keys(document)
        if isinstance(document.get("layers"), dict):
            document["layers"] = _lower_keys(document["layers"])
        return document

    @field_validator("layers")
    @classmethod
    def _known_layers(cls, layers: dict[str, LayerSource]) -> dict[str, LayerSource]:
        for name, source in layers.items():
            if name not in INPUT_LAYERS:
                raise InputError(
                    f"{shown(name)} is not a layer. {choices_hint(name, INPUT_LAYERS)}"
                )
            if len(source.path) > 1 and name not in RASTER_LAYERS:
                raise InputError(f"{name} takes one file; only a raster may be several tiles.")
        return layers

    def with_settings_from(self, base: StudySettings) -> "StudyConfig":
        """Take over each of the base's settings that this file does not state."""
        own = {*self.model_fields_set, "name", "name_zh"}
        if own & (vertical := {"near_field", "vertical_ratio"}):
            own |= vertical
        stated = self.hazard.model_dump(exclude_unset=True)
        void = {key for name in (*self.layers, *stated) for key in _DESCRIBED_BY.get(name, ())}
        hazard = base.hazard.model_dump(exclude=void) | stated
        try:
            merged = HazardSettings.model_validate(hazard)
        except ValidationError as error:
            raise InputError(f"hazard: {_explain(error.errors()[0])}") from None
        assessment = self.assessment.over(base.assessment, "boreholes" in self.layers)
        sections = {"hazard": merged, "assessment": assessment}
        return self.model_copy(update={**base.model_dump(exclude=own), **sections})

    def inputs(self) -> dict[str, LayerSource]:
        """Return the layers to read, among them the attenuation table that [hazard] names."""
        if self.hazard.attenuation is None or self.hazard.built_in_region:
            return self.layers
        return {**self.layers, "attenuation": LayerSource(path=[self.hazard.attenuation])}

    def settings(self) -> StudySettings:
        return StudySettings(**self.model_dump(exclude={"base", "layers"}))


def read_config(path: Path) -> tuple[StudyConfig, str]:
    """Return the checked recipe and its text."""
    text = decode(path.name, read_bytes(path, limits.CONFIG_BYTES), None)[0]
    text = re.sub(r"\r\n?", "\n", text)
    try:
        document = tomllib.loads(_with_plain_punctuation(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path.name}: {error}. Put text in straight quotation marks ("), '
            "and write the folders of a path with /."
        ) from None
    try:
        if "name" not in map(str.lower, document):
            document["name"] = path.resolve().parent.name
        return StudyConfig.model_validate(document), text
    except ValidationError as error:
        refuse_all([f"{path.name}: {_explain(problem)}" for problem in error.errors()])
        raise


def _with_plain_punctuation(text: str) -> str:
    """Outside quotation marks, mend a Chinese keyboard's or a web page's = , and space."""
    return _STRING_OR_WIDE_MARK.sub(lambda match: match[1] or plain(match[0]) or " ", text)


def _explain(problem: Any) -> str:
    place = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        keys = LayerSource.model_fields if len(problem["loc"]) > 1 else StudyConfig.model_fields
        if problem["loc"][0] == "hazard":
            keys = HazardSettings.model_fields
        if problem["loc"][0] == "assessment":
            keys = (Override if "overrides" in problem["loc"] else AssessmentSettings).model_fields
        if place in AssessmentSettings.model_fields:
            return f"{place} belongs under the line [assessment]. Move it there."
        if place in HazardSettings.model_fields:
            return f"{place} belongs under the line [hazard]. Move it there."
        if place.removeprefix("hazard.") in INPUT_LAYERS:
            return f"{place} belongs under the line [layers]. Move it there."
        return f"{place} is not a setting. {choices_hint(str(problem['loc'][-1]), keys)}"
    if problem["type"] == "missing":
        example = ' Add a line such as rules = "tianjin".' if place == "rules" else " Add it."
        return f"{place} is missing.{example}"
    cause = problem["msg"].removeprefix("Value error, ").removesuffix(".")
    return f"{place}: {cause}." if place else f"{cause}."
