"""Transport, deadlines, JSON and validation, shared by all protocols."""
