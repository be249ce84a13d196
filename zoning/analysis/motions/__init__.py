"""Time histories on request: for a site, for a target spectrum, or through one soil profile."""
