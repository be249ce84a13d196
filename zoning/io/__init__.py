"""People's files in and out, coordinate systems and atomic writes. No seismology."""
