"""Seeded filters on common boards, within the microstrip model's range."""

import numpy as np

import stubcalc

BOARDS = [("ro4350b", 0.508), ("ro4350b", 0.762), ("fr4", 0.8), ("fr4", 1.6)]


def seeded(count, seed=1):
    """Every other one asks for 2 dB less than the rejection that its ideal lines have."""
    random, presets = np.random.default_rng(seed), []
    while len(presets) < count:
        laminate, height = BOARDS[random.integers(len(BOARDS))]
        f0, half = random.uniform(1, min(6, 4 / height)), random.uniform(0.2, 0.55)
        design = stubcalc.synth(
            "chebyshev",
            stubs=int(random.integers(3, 8)),
            band=f"{f0 * (1 - half):.3f}:{f0 * (1 + half):.3f}GHz",
            ripple=float(random.choice([0.05, 0.1, 0.2, 0.5])),
            max_z=1e6,
        )
        more = {"laminate": laminate, "height": f"{height}mm"}
        if len(presets) % 2:
            start = f0 * (1.55 + 0.45 * half)
            loss = stubcalc.sweep(design, at=[start * 1e9])["loss_db"][0]
            more["reject"] = f"{max(int(loss - 2), 4)}dB@{start:.3f}:{1.08 * start:.3f}GHz"
        if all(15 <= line.z <= 130 for line in design.lines):
            presets.append(stubcalc.loads(stubcalc.dumps(design), more, model="microstrip"))
    return presets


def with_open_stubs(count, seed=1):
    """Low-pass and band-stop filters in turn, each asked for 3 dB less than it rejects."""
    random, presets = np.random.default_rng(seed), []
    while len(presets) < count:
        laminate, height = BOARDS[random.integers(len(BOARDS))]
        f0, half = random.uniform(1.2, 2.4) / height, random.uniform(0.3, 0.45)
        options = {"stubs": int(random.integers(3, 6)), "ripple": float(random.choice([0.1, 0.2]))}
        if len(presets) % 2:
            ends = 0.9 * f0, 1.1 * f0
            stop = f"{f0 * (1 - half):.3f}:{f0 * (1 + half):.3f}GHz"
            design = stubcalc.synth("bandstop", stop=stop, **options)
        else:
            ends = 1.4 * f0, 1.9 * f0
            design = stubcalc.synth("lowpass", cutoff=f"{f0:.3f}GHz", **options)
        loss = min(stubcalc.sweep(design, at=[ends[0] * 1e9])["loss_db"][0] - 3, 40)
        more = {"laminate": laminate, "height": f"{height}mm"}
        more["reject"] = f"{int(loss)}dB@{ends[0]:.3f}:{ends[1]:.3f}GHz"
        if all(15 <= line.z <= 130 for line in design.lines):
            presets.append(stubcalc.loads(stubcalc.dumps(design), more, model="microstrip"))
    return presets
