"""The study: where files, geometry and seismology meet."""
