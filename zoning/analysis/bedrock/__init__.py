"""A study's earthquakes and source model, and the bedrock hazard that they give."""
