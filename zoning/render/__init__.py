"""Results into text, tables, maps, figures, reports and the page."""
