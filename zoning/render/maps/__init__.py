"""Maps: what each shows, and how it goes onto paper or into GIS and CAD files."""
