"""IzoT, connected and served."""
