"""GEM controllers in Home Assistant."""
