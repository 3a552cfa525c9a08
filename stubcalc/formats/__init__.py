"""Text and files: units, presets, tables of impedances, Touchstone, SPICE and drawings."""
