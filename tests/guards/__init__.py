"""What must hold for every served contract."""
