"""The REST API of the Open Wemo Bridge, both as documented and as implemented."""
