"""Gateways as entities: the coordinator, the base entity and the set-up flows."""
