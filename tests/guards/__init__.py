"""Access checks, limits and durability, tested on every served API."""
