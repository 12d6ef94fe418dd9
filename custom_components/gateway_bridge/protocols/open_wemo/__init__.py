"""The REST API of the Open Wemo Bridge, as documented and as it really is."""
