"""Text in English and Chinese."""

from typing import NamedTuple

from zoning.errors import InputError, choices_hint, shown

LANGUAGES = ("en", "zh")


class Text(NamedTuple):
    en: str
    zh: str

    def __call__(self, lang: str) -> str:
        return self.zh if lang == "zh" else self.en

    def fill(self, **values: object) -> "Text":
        """Fill the {fields}. A value that is itself a `Text` goes in by language."""
        en = {k: v.en if isinstance(v, Text) else v for k, v in values.items()}
        zh = {k: v.zh if isinstance(v, Text) else v for k, v in values.items()}
        return Text(self.en.format_map(en), self.zh.format_map(zh))


def joined(texts: list[Text], en: str = ", ", zh: str = "、") -> Text:
    return Text(en.join(text.en for text in texts), zh.join(text.zh for text in texts))


def require_language(lang: str) -> str:
    if lang not in LANGUAGES:
        raise InputError(f"{shown(lang)} is not a language. {choices_hint(lang, LANGUAGES)}")
    return lang


# In the order of reading: a layer comes after any that it refers to.
LAYER_NAMES = {
    "target_area": Text("target area", "目标区"),
    "zoning_map": Text("zoning map", "区划图"),
    "control_points": Text("control points", "控制点"),
    "hazard_zones": Text("hazard zones", "地震危险性特征分区"),
    "hazard_points": Text("K_LS points", "K_LS 计算点"),
    "site_zones": Text("site zones", "场地分区"),
    "tg_zones": Text("Tg zones", "特征周期分区"),
    "towns": Text("towns", "城镇"),
    "boreholes": Text("boreholes", "钻孔"),
    "borehole_layers": Text("borehole logs", "钻孔分层"),
    "spt": Text("penetration tests", "标准贯入试验"),
    "soil_curves": Text("soil curves", "土动力非线性曲线"),
    "faults": Text("faults", "断层"),
    "catalogue": Text("earthquake catalogue", "地震目录"),
    "completeness": Text("completeness table", "资料完整性表"),
    "seismic_belts": Text("seismic belts", "地震统计区"),
    "sources": Text("seismic sources", "潜在震源区"),
    "source_weights": Text("source weights", "空间分布函数"),
    "attenuation": Text("attenuation table", "衰减关系系数表"),
    "site_response": Text("site response", "土层地震反应"),
    "bedrock_motions": Text("bedrock input motions", "基岩输入地震动"),
    "dem": Text("DEM", "数字高程模型"),
    "vs30": Text("Vs30", "Vs30"),
}
# What `zoning hazard -o` stores. No study.toml gives these.
HAZARD_RESULTS = {
    "bedrock": Text("bedrock motion", "基岩地震动参数"),
    "bedrock_spectra": Text("bedrock spectra", "基岩反应谱"),
    "bedrock_zones": Text("bedrock zones", "基岩地震动分区"),
    "hazard_curves": Text("hazard curves", "超越概率曲线"),
    "source_contributions": Text("source contributions", "潜在震源区贡献"),
}
LAYER_NAMES |= HAZARD_RESULTS

SITE_CLASS_SOURCES = {
    "given": Text("given", "用户给定"),
    "borehole": Text("from a borehole", "取自钻孔"),
    "site_zones": Text("from the site zones", "取自场地分区"),
    "vs30": Text("estimated from Vs30", "由 Vs30 估计"),
    "assumed": Text("assumed", "假定"),
}
