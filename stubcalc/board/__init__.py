"""Microstrip: dimensions, discontinuities and the etched response. Metres and hertz throughout."""
