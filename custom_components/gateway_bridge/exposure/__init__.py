"""Home Assistant's entities as model devices, for serving and publishing."""
