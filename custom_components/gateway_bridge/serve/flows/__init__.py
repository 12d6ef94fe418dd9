"""The flows of a served entry."""
