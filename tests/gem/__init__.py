"""GEM, connected and served."""
