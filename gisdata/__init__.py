"""Bundled layers and example studies. SOURCES.md gives their origins, terms and limits."""
