"""Answers and layers into text, figures and Folium maps."""
