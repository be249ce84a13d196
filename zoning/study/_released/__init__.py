"""Names that have moved. Each module here is imported as if it were in `zoning.study`."""
