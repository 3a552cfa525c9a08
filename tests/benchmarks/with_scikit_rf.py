"""The benchmark's work as a scikit-rf user would write it: a cascade of 35 Ω T sections."""

import sys

import numpy as np
import skrf


def loss_and_vswr(count, points):
    hertz = np.linspace(2e9, 8e9, points)
    frequency = skrf.Frequency.from_f(hertz, unit="Hz")
    gamma = 1j * np.pi / 2 * hertz / 5e9  # one unit of length is 90° at 5 GHz
    medium = skrf.media.DefinedGammaZ0(frequency, z0_port=50, z0=35, gamma=gamma)
    line = medium.line(1, unit="m")
    section = line ** medium.shunt_delay_short(1, unit="m") ** line
    whole = skrf.network.cascade_list([section] * count)
    return hertz, -whole.s21.s_db.ravel(), whole.s11.s_vswr.ravel()


if __name__ == "__main__":
    columns = np.column_stack(loss_and_vswr(int(sys.argv[1]), int(sys.argv[2])))
    header = "frequency_hz,loss_db,vswr"
    np.savetxt(sys.argv[3], columns, fmt="%.12g", delimiter=",", header=header, comments="")
