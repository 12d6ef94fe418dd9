"""WeMo plugs, switches and dimmers, reached directly through pywemo."""
