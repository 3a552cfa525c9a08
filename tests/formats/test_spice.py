"""The subcircuit, in a real simulator."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import oracles
import pytest
from pytest import approx

import stubcalc

BENCH = """bench
.include cascade.cir
V1 source 0 DC 0 AC 2
R1 source in 50
X1 in out stubcalc
R2 out 0 50
.control
set numdgt=12
ac lin 41 0.7G 9.3G
wrdata s21.txt v(out)
quit
.endc
.end
"""
LADDERS = {
    "mixed.toml": """{ kind = "series-c", value = "2 pF" }, { kind = "open", z = 60, length = 20 },
        { kind = "line", z = 70, length = 33 }, { kind = "series-l", value = "1 nH" },
        { kind = "shunt-l", value = "4 nH" }, { kind = "shunt-c", value = "0.3 pF" }""",
    "stub.toml": '{ kind = "short", z = 200 }',
}


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(
    "source", ["pi-short", "four-stub-chebyshev", "pi-open", "combined-tee", *LADDERS]
)
def test_s21_agrees_with_ngspice(run, write, source):
    if source in LADDERS:
        write(source, f'f0 = "5 GHz"\n[section]\ntype = "ladder"\nelements = [{LADDERS[source]}]')
    run(f"export {source} -n 3 -o cascade.cir --set 'title=#\n.end\nR9 in 0 1'")
    subprocess.run(["ngspice", "-b", write("bench.cir", BENCH)], check=True, capture_output=True)
    hertz, real, imaginary = np.loadtxt("s21.txt").T
    _, s21 = oracles.scattering(
        oracles.abcd(stubcalc.load(source).section, hertz / 5e9 * 90, 3), 50
    )
    assert real + 1j * imaginary == approx(s21, abs=1e-8)


def test_the_name_and_the_pins(run, refused):
    run("export tee-short -n 1 -o x.cir --name bias_feed --set 'title=a\n.end'")
    lines = [line for line in Path("x.cir").read_text().splitlines() if not line.startswith("* ")]
    assert (lines[0], lines[-1], len(lines)) == (".subckt bias_feed in out", ".ends bias_feed", 5)
    assert "--name" in refused("export tee-short -o x.cir --name 'two words'")
