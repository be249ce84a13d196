"""The layers that a study can hold."""
