"""The set-up steps of each system."""
