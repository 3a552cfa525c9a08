"""Layouts, their drawings and their response."""

from xml.etree import ElementTree

import ezdxf
import numpy as np
import oracles
import pytest
import skrf
from pytest import approx

import stubcalc
from stubcalc.board.circuit import Circuit
from stubcalc.core.elements import Ladder
from stubcalc.formats import bundled
from stubcalc.models.microstrip import Microstrip
from stubcalc.study.layout import edge_shifts

BOARD = {"f0": "3GHz", "laminate": "ro4350b", "height": "0.508mm"}
FLAGS = " ".join(f"--set {key}={value}" for key, value in BOARD.items())
LOSSLESS = BOARD | {"tan_delta": 0, "resistivity": 0}
OPEN_STUBS = ("tee-open", "pi-open")
SHORTED_STUBS = [name for name in bundled.names() if name not in (*OPEN_STUBS, "loaded-line")]


@pytest.mark.parametrize("name", SHORTED_STUBS)
def test_shorted_stub_band_edges_are_within_one_percent(name):
    ideal, corrected, uncorrected, _ = np.array(edge_shifts(stubcalc.load(name, BOARD))).T
    assert len(ideal) == 2
    assert abs(corrected / ideal - 1).max() < 0.01 < abs(uncorrected / ideal - 1).max()


@pytest.mark.parametrize("name", OPEN_STUBS)
def test_open_stub_band_edges_are_within_one_percent(name):
    """Their band ends where the envelope passes VSWR 2, well short of the first stop band."""
    preset = stubcalc.load(name, LOSSLESS)
    etched = Microstrip(preset, 360.0)
    assert etched.kp_band(2) == approx(etched.design.kp_band(2), rel=0.01)
    ((ideal, corrected, uncorrected, _),) = edge_shifts(preset)
    assert abs(corrected - ideal) < abs(uncorrected - ideal) / 5


@pytest.mark.filterwarnings("ignore::stubcalc.DesignWarning")
@pytest.mark.parametrize("name", bundled.names())
def test_without_loss_the_layout_equals_the_design_at_f0(name):
    preset = stubcalc.load(name, LOSSLESS | {"count": 5}, model="microstrip")
    s11, s21 = oracles.scattering(oracles.abcd(preset.section, 90.0, 5), 50)
    ours = stubcalc.sweep(preset, points=3, columns=["s21_re", "s21_im", "s11_re", "s11_im"])
    assert [column[1] for column in ours.values()] == approx(
        [s21.real, s21.imag, s11.real, s11.imag], abs=2e-3
    )


@pytest.mark.parametrize("name", bundled.names())
def test_a_long_cascade_is_the_layout_that_is_listed(name):
    """Its cells repeat in closed form; here all of its pieces are multiplied out."""
    preset, beta = stubcalc.load(name, BOARD), np.linspace(5, 175, 35)
    model = Microstrip(preset)
    board = model.board
    for count in (1, 4, 7):
        whole = Circuit(board, beta / 90 * 3e9).path(
            board.lay_out(Ladder((preset.section,), count))
        )
        curves = model.curves(beta, count)
        assert curves["s11"]() == approx(whole.s11, abs=1e-10)
        assert curves["s21"]() == approx(np.exp(whole.log21), abs=1e-10)
        assert (curves["vswr"]() <= curves["envelope_vswr"]() * (1 + 1e-9)).all()


def test_the_table_merges_stubs_and_its_corrections_add_up(run):
    rows = run(f"layout pi-short -n 2 {FLAGS} --json").json
    assert [(row["kind"], row["z_ohm"]) for row in rows] == [
        ("short", 80),
        ("line", 40),
        ("short", 40),
        ("line", 40),
        ("short", 80),
    ]
    for row in rows:
        line = skrf.media.MLine(
            skrf.Frequency(3, 3, 1, "GHz"),
            w=row["width_mm"] / 1e3,
            h=0.508e-3,
            t=35e-6,
            ep_r=3.66,
            tand=0,
        )
        assert line.z0_characteristic.real == approx(row["z_ohm"], rel=1e-4)
        assert np.degrees(line.gamma.imag) * row["ideal_mm"] / 1e3 == approx(90, rel=1e-4)
        assert row["length_mm"] == approx(
            sum(row[f"{name}_mm"] for name in ("ideal", "junction", "loading", "open_end", "via"))
        )
        assert (row["via_mm"] < 0) == (row["kind"] == "short")


@pytest.mark.parametrize("name", ["tee-short", "tee-open"])
def test_a_layout_typed_back_as_drawn_has_the_same_response(run, name):
    rows = run(f"layout {name} -n 2 {FLAGS} --json").json
    elements = ",".join(
        '{{ kind = "{kind}", width = "{width_mm} mm", length = "{length_mm} mm" }}'.format(**row)
        for row in rows
    )
    drawn = f'[section]\ntype = "ladder"\nelements = [{elements}]'
    sweep = f"{FLAGS} --band 1:5GHz --points 9 --columns loss_db,phase_deg --json"
    designed = run(f"sweep {name} -n 2 --model microstrip {sweep}").json
    for ours, expected in zip(run(f"sweep - {sweep}", drawn).json, designed, strict=True):
        assert ours == approx(expected, rel=1e-8)
    assert f"W {rows[0]['width_mm']:.4g} mm" in run(f"cascade - --elements {FLAGS}", drawn).out
    assert [row["length_mm"] for row in run(f"layout - {FLAGS} --json", drawn).json] == approx(
        [row["length_mm"] for row in rows]
    )


def test_the_drawings_are_to_scale(run):
    rows = run(f"layout tee-short -n 1 {FLAGS} -o x.svg --json --set 'title=<a> & \x01'").json
    line, stub = rows[0], rows[1]
    length = 2 * line["length_mm"] + stub["width_mm"]
    root = ElementTree.parse("x.svg").getroot()
    assert float(root.get("width").removesuffix("mm")) == approx(length + 4, abs=1e-3)
    sizes = [
        (float(each.get("width")), float(each.get("height")))
        for each in root.iterfind(".//{*}rect")
    ]
    assert approx((stub["width_mm"], stub["length_mm"]), abs=1e-4) in sizes

    assert f"Overall size {length:.2f} × " in run(f"layout tee-short -n 1 {FLAGS} -o x.dxf").said
    document = ezdxf.readfile("x.dxf")
    (via,) = document.modelspace().query("CIRCLE")
    assert (document.units, via.dxf.radius) == (ezdxf.units.MM, approx(0.15))
    assert tuple(via.dxf.center)[:2] == approx(
        (length / 2, line["width_mm"] / 2 + stub["length_mm"])
    )


def test_every_command_takes_the_model(run):
    flags = f"tee-short {FLAGS} --model microstrip"
    (row,) = run(f"analyze {flags} --json").json
    assert (
        row["cascade_loss_db"]
        > run(f"analyze tee-short {FLAGS} --json").json[0]["cascade_loss_db"] + 0.2
    )
    assert run(f"cascade {flags} --json").json[0]["loss_db"] == row["cascade_loss_db"]
    assert "Ideal" in run(f"analyze {flags}").out
    run(f"export {flags} -o x.s2p --points 19")
    swept = run(f"sweep {flags} --points 19 --columns loss_db,ideal_loss_db --json").json
    assert [each["loss_db"] for each in swept] == approx(-skrf.Network("x.s2p").s_db[:, 1, 0])
    assert swept[9]["ideal_loss_db"] == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("tee-short --set rho2=160", "under the minimum width of 0.1 mm"),
        ("tee-open --f0 20GHz --set rho2=15", "stubs would touch or overlap"),
        ("combined-tee --set min_width=2mm", "stubs would touch: the gap is"),
        ("tee-short --f0 20GHz", "the via model is outside its range"),
        ("tee-short --f0 20GHz", "the T-junction model is outside its range"),
        ("four-stub-chebyshev --f0 8GHz --max-vswr 1.35", "etched, it fails VSWR 1.35 over"),
        ("tee-short --set via_diameter=5mm", "the via is over twice as wide"),
        ("tee-short --set er=30", "the line model is outside its range"),
    ],
)
def test_warnings(run, flags, message):
    assert message in run(f"layout {FLAGS} {flags} --csv").err


@pytest.mark.parametrize("name", ["tee-short", "four-stub-chebyshev", "pi-open", "combined-tee"])
def test_no_warning_without_cause(run, name):
    assert run(f"layout {name} {FLAGS}").err == ""


def test_an_edge_past_the_models_range_is_marked(run):
    assert "past the models' range" in run(f"layout pi-open {FLAGS} --f0 6GHz").out


@pytest.mark.parametrize("board", [BOARD, LOSSLESS])
def test_kp_survives_the_dip_that_loss_makes_at_a_closed_gap(board):
    row = stubcalc.analyze(stubcalc.load("tee-short", board, model="microstrip"))
    assert (row["kp"], row["centre_vswr"]) == approx((2.896, 1.3605), rel=0.025)


def test_there_is_one_bound_for_any_count():
    preset = stubcalc.load("tee-short", BOARD, model="microstrip")
    row, curve = (
        stubcalc.analyze(preset),
        stubcalc.sweep(preset, band="0.52:1.48f0", points=1729)["envelope_vswr"],
    )
    assert (row["centre_vswr"], row["envelope_vswr"]) == approx(
        (curve[700:1030].max(), curve.max())
    )


def test_a_low_pass_is_not_failed_at_zero_hertz(run):
    assert run(f"analyze tee-open {FLAGS} --model microstrip -n any --json").json[0]["meets_spec"]


def test_copper_of_no_thickness_still_has_resistance():
    presets = (
        stubcalc.load("tee-short", BOARD | {"tan_delta": 0, "thickness": t}, model="microstrip")
        for t in ("0um", "18um")
    )
    thin, usual = (stubcalc.sweep(preset, at="3GHz")["loss_db"] for preset in presets)
    assert thin == approx(usual, rel=0.05)


def test_air_with_a_loss_tangent():
    losses = [
        stubcalc.analyze(stubcalc.load("tee-short", BOARD | {"er": er}, model="microstrip"))[
            "section_loss_db"
        ]
        for er in (1, 1.01)
    ]
    assert losses[0] == approx(losses[1], rel=0.02)


def test_errors(refused):
    assert ".svg or .dxf" in refused(f"layout tee-short {FLAGS} -o x.gbr")
    assert "must be from 0 to 10 mm" in refused(f"layout tee-short {FLAGS} --set thickness=35mm")
    assert "400 Ω cannot be etched on this substrate, which gives 1.9" in refused(
        f"layout tee-short {FLAGS} --set rho2=400"
    )
    assert "needs a [substrate]" in refused("layout tee-short")
    assert "needs a [substrate]" in refused("analyze tee-short --model microstrip")
    assert "pass --model ideal" in refused(f"export tee-short {FLAGS} --model microstrip -o x.cir")
