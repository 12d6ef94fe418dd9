"""Every client on a bad network."""
