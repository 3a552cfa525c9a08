"""The benchmark's work in a few lines of NumPy: a cascade of 35 Ω T sections."""

import sys

import numpy as np

hertz, z = np.linspace(2e9, 8e9, int(sys.argv[2])), 35 / 50
cos, sin = np.cos(np.pi / 2 * hertz / 5e9), np.sin(np.pi / 2 * hertz / 5e9)
line = np.array([[cos, 1j * z * sin], [1j * sin / z, cos]]).transpose(2, 0, 1)
stub = np.array([[1 + 0 * cos, 0 * cos], [cos / (1j * z * sin), 1 + 0 * cos]]).transpose(2, 0, 1)
a, b, c, d = np.linalg.matrix_power(line @ stub @ line, int(sys.argv[1])).reshape(-1, 4).T
s11, s21 = abs((a + b - c - d) / (a + b + c + d)), abs(2 / (a + b + c + d))
columns = np.column_stack([hertz, -20 * np.log10(s21), (1 + s11) ** 2 / s21**2])
np.savetxt(sys.argv[3], columns, "%.12g", ",", header="frequency_hz,loss_db,vswr", comments="")
