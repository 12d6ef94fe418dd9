"""Presents Home Assistant's entities as model devices, to serve or publish them."""
