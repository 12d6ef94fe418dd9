"""The Open API of the SONOFF iHost and eWeLink CUBE, versions 1 and 2."""
