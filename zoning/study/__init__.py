"""What a study holds: its settings and layers, and how it is built and stored."""

from pathlib import Path

# Plug-ins written for the first release import zoning.study.rules and a few other old names.
__path__.append(str(Path(__file__).with_name("_released")))
