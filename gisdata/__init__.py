"""Bundled layers and example studies. SOURCES.md gives their origins, terms and limits."""

from pathlib import Path

STUDIES = ("guangdong", "tianjin", "example", "guangdong-illustrative")


def config_path(study: str) -> Path:
    """Return a bundled study's study.toml. Its input files lie beside it."""
    return Path(__file__).parent / study / "study.toml"
