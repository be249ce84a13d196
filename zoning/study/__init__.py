"""What a study holds: its settings and layers, and how it is built and stored."""
