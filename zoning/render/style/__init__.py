"""The typeface and the drawing style of maps, charts and pages."""
