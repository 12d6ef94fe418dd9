"""The REST API of a GEM controller."""
