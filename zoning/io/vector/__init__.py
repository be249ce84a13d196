"""Vector formats: GIS files, KML and DXF."""
