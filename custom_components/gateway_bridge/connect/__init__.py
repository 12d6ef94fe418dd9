"""What all connections share: runtime data, config flow steps and recognition."""
