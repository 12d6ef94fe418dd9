"""How the client of each system is made from a config entry."""
