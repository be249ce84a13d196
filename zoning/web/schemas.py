"""An answer's shape, for the OpenAPI document. A test holds it to what the library gives."""

from pydantic import BaseModel, Field


class Level(BaseModel):
    pga_g: float = Field(description="峰值加速度, in g.")
    tg_s: float = Field(description="特征周期, in s.")
    pga_source: str = Field(description="What governs: a control point's id, zoning_map, ...")
    tg_source: str
    alpha_max: float
    vertical_pga_g: float | None = Field(None, description="Under the Tianjin rules.")


class ControlPoint(BaseModel):
    id: str
    distance_m: float


class Note(BaseModel):
    code: str = Field(description="Stable. The sentences may improve.")
    message: str
    message_zh: str


class Finding(BaseModel):
    verdict: str = Field(description="possible, not_expected or not_assessed.")
    reasons: list[str]
    grade: str | None = None
    borehole: str | None = None
    index: float | None = Field(None, description="液化指数.")
    soft_vse_mps: float | None = None
    score: float | None = None


class NearbyFault(BaseModel):
    name: str
    distance_m: float = Field(description="To its trace.")
    verdict: str
    reasons: list[str]
    band_width_m: float | None = None
    setback_b_m: float | None = None
    setback_c_m: float | None = None
    displacement_m: float | None = None


class Geohazards(BaseModel):
    levels: dict[str, dict[str, Finding]] = Field(description="By level, then by hazard.")
    fault_rupture: Finding
    faults: list[NearbyFault]
    notes: list[Note]


class SiteAnswer(BaseModel):
    lon: float = Field(description="CGCS2000, whatever the request's system.")
    lat: float
    depth_m: float
    status: str = Field(description="ok, or the code of the gravest note.")
    rule: str = Field(
        description="within_200m or another of the study's radii; zoning_map; or guangdong."
    )
    site_class: str
    site_class_source: str
    intensity: int | None = Field(description="基本烈度.")
    control_points: list[ControlPoint] = Field(description="Those used, nearest first.")
    levels: dict[str, Level] = Field(description="By level, such as 50y10. The answer itself.")
    national: dict[str, Level] = Field(description="GB 18306's four levels.")
    control_levels: dict[str, Level] = Field(description="The highest control-point values.")
    notes: list[Note]
    geohazards: Geohazards | None = Field(description="Null if the study has nothing to assess by.")
    town: str | None = Field(None, description="This and the rest: under the Guangdong rules.")
    tg_zone: int | None = None
    hazard_zone: str | None = None
    category: str | None = None
    below_national: bool | None = None
    by_hazard_zone: dict[str, dict[str, Level]] | None = None
