"""The mathematics: NumPy only, no I/O. Frequency is β = 90°·f/f0 throughout."""
