"""A real Home Assistant with simulated gateways, started by scripts/demo."""
