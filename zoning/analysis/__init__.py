"""What is computed from a whole study."""
