"""Copper in the field solver openEMS: a scene, its mesh, the input deck, and the waves out."""
