"""Redraw the gallery in maps/."""

from pathlib import Path

from PIL import Image

import zoning

FOLDER = Path(__file__).resolve().parents[1] / "maps"
GALLERY = {
    "example_pga.png": ("example", "pga", {}),
    "example_tg_zh.png": ("example", "tg", {"level": "50y2", "lang": "zh"}),
    "example_design_pga.png": ("example", "design-pga", {"site_class": "IV"}),
    "guangdong_zoning_map_zh.png": ("guangdong", "zoning-map", {"lang": "zh"}),
    "guangdong_vs30.png": ("guangdong", "vs30", {}),
}

if __name__ == "__main__":
    for name, (study, what, options) in GALLERY.items():
        (path,) = zoning.draw_map(study, what, FOLDER / name, **options)
        with Image.open(path) as drawn:  # a palette keeps the repository small
            small = drawn.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
        small.save(path, optimize=True)
        print(path.name)
