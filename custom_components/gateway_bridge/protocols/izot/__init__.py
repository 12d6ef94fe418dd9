"""The REST API of an IzoT Server."""
