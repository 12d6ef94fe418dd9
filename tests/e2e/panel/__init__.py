"""The jobs of the panel's views. `test_panel.py` runs them."""
