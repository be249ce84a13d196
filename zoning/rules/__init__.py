"""How a site gets its values: the engine, and one module for each jurisdiction's rules."""
