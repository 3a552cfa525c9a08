"""Synthesis, optimisation and tolerance. SciPy is loaded here and nowhere on the way here."""
