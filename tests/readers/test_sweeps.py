"""Amplifier sweeps as instruments save them."""

import advice
import numpy as np
import pytest

from imd3tools import read_curve

INPUTS = np.arange(-30.0, 11, 2)


def rapp(gain_db, inputs=INPUTS):
    """The output in dBm of an amplifier that delivers 30 dBm at most."""
    return inputs + gain_db - 5 * np.log10(1 + 10 ** ((inputs + gain_db - 30) / 5))


def lines(*columns):
    return [
        ",".join(f"{value:.10g}" for value in row) for row in zip(*np.broadcast_arrays(*columns), strict=True)
    ]


def offered(path):
    """The options that a refusal offers, as arguments."""
    with pytest.raises(ValueError) as refusal:
        read_curve(path)
    (options,) = advice.changed_options(str(refusal.value), {})
    return options


SWEEPS = [
    *(lines(2, 12, INPUTS, rapp(30), 0.5 + INPUTS**2 / 1e4) + lines(3, 12, INPUTS, rapp(28), 0.4)),
    *(lines(2, 15, INPUTS, rapp(31), 0.6) + lines(3, 15, INPUTS, rapp(29), 0.7)),
]
SWEEP_HEADING = "Frequency (GHz),Vdd (V),RF Input Power (dBm),RF Output Power (dBm),Input current (A)"


@pytest.mark.parametrize(
    "rows",
    [
        [SWEEP_HEADING, *SWEEPS],
        [SWEEP_HEADING, *sorted(SWEEPS, key=lambda row: float(row.split(",")[2]))],
        [
            "Freq,Pin (dBm),Pout (dBm)",
            *lines(900, INPUTS, rapp(30)),
            *lines(950, INPUTS + 1, rapp(30, INPUTS + 1)),
        ],
        [
            "Vcc,Pin (dBm),Pout (dBm)",
            *lines(5, INPUTS, rapp(30)),
            *lines(3, INPUTS + 1, rapp(28, INPUTS + 1)),
        ],
        ["Lot,Pin (dBm),Pout (dBm)", *lines(7, INPUTS, rapp(30)), *lines(8, INPUTS, rapp(28))],
        [
            "Pin (dBm),Pout (dBm)",
            *lines(INPUTS, rapp(30)),
            "Next",
            "Pin (dBm),Pout (dBm)",
            *lines(INPUTS, rapp(28)),
        ],
        ["Pin (dBm),Pout (dBm)", *lines(INPUTS, rapp(30)), *lines(INPUTS + 1, rapp(28, INPUTS + 1))],
        lines(INPUTS, rapp(30)),
        lines(INPUTS, rapp(30) - INPUTS),
        ["Pin,Pout,Phase", *lines(INPUTS, rapp(30), 0)],
        ["Pin (dBm),AM/AM", *lines(INPUTS, rapp(30) - INPUTS)],
        ["! Analyser", "BEGIN", "Power(dBm),S21(DB),S21(DEG)", *lines(INPUTS, rapp(30) - INPUTS, 0), "END"],
        ['"x(1, a)\nnote: b","y(1, a)\nnote: c"', *lines(INPUTS, rapp(30))],
        ['"indep(d, 1)","vs(real(Gain_T), P_in)"', *lines(INPUTS, rapp(30) - INPUTS)],
        ["x(RFpower),real(V2)", *lines(INPUTS, rapp(30))],
        ["POUT dBm", "PIN dBm FREQ=900MHz", *(row.replace(",", " ") for row in lines(INPUTS, rapp(30), 0))],
        ["Model,X1", "Points,21", "", "Stimulus,Trace 1", *lines(INPUTS, rapp(30))],
    ],
)
def test_each_refusal_offers_the_options_that_fix_it(file, rows):
    path = file("\n".join(rows))
    curve = read_curve(path, **offered(path))
    assert curve.input_dbm == INPUTS.tolist() and curve.output_dbm == pytest.approx(rapp(30), abs=1e-6)


def test_the_columns_that_distinguish_sweeps_are_named(file):
    path = file("\n".join([SWEEP_HEADING, *SWEEPS]))
    assert offered(path) == {"where": ["Frequency (GHz)=2", "Vdd (V)=12"]}
    with pytest.raises(ValueError, match=r"2 sweeps, distinguished by column 2 .* holds 12, 15"):
        read_curve(path, where="Frequency=3000MHz")
    assert read_curve(path, where={"Frequency": 3, "Vdd": "15 V"}).output_dbm == pytest.approx(rapp(29))
    assert read_curve(path, where="sweep=3").output_dbm == pytest.approx(rapp(31))
    with pytest.raises(ValueError, match="from 1 to 4"):
        read_curve(path, where="sweep=5")


@pytest.mark.parametrize(
    "rows",
    [
        ["Temperature,Pin (dBm),Pout (dBm)", *lines(25 + (INPUTS > -10), INPUTS, rapp(30))],
        ["Supply (V),Pin (dBm),Pout (dBm)", *lines(12 + INPUTS % 4 / 100, INPUTS, rapp(30))],
        ["Pin (dBm),Pout (dBm)", *lines(INPUTS[::2], rapp(30)[::2]), *lines(INPUTS[1::2], rapp(30)[1::2])],
        ["Input voltage (V),Pin (dBm),Pout (dBm),Gain,Gain (dB)", *lines(12, INPUTS, rapp(30), 0, 0)],
        ["Pin (dBm),Pout (dBm),Phase (deg)", *lines(INPUTS, rapp(30))],
        ["Input,Output", "Power,Power", "(dBm),(dBm)", *lines(INPUTS, rapp(30))],
        ['"Input\npower (dBm)","Output\npower (dBm)"', *lines(INPUTS, rapp(30))],
        ["Pin (dBm),AM/AM (dB)", *lines(INPUTS, rapp(30) - INPUTS)],
        ["Pin (dBm),AM/AM (dB)", *lines(INPUTS, rapp(30))],
        ["Pin (dBm),AM-AM (dBm)", *lines(INPUTS, rapp(30))],
        ["In (dBmV),Out (dBmV)", *lines(INPUTS + 10 * np.log10(75e3), rapp(30) + 10 * np.log10(75e3))],
    ],
)
def test_one_sweep_in_many_forms(file, rows):
    curve = read_curve(file("\n".join(rows)))
    assert curve.input_dbm == pytest.approx(INPUTS, abs=1e-6) and curve.output_dbm == pytest.approx(
        rapp(30), abs=1e-6
    )


def test_a_flickering_meter_makes_no_second_sweep_of_a_coarse_table(file):
    inputs = np.arange(-14.0, 14, 4)
    rows = lines(12 + np.arange(7) % 2 / 100, inputs, rapp(30, inputs))
    assert read_curve(file("\n".join(["Vdd,Pin (dBm),Pout (dBm)", *rows]))).input_dbm == inputs.tolist()


def test_a_heading_that_contradicts_its_numbers(file):
    path = file("\n".join(["Pin (dBm),Out (dB)", *lines(INPUTS, rapp(30) - INPUTS)]))
    with pytest.raises(ValueError, match=r'does not rise .* --column "gain=Out \(dB\)"'):
        read_curve(path)
    assert read_curve(path, columns="gain=Out").output_dbm == pytest.approx(rapp(30), abs=1e-6)
    assert "as a gain is" in read_curve(path, columns="output=Out").warnings[0]
    with pytest.raises(ValueError, match="rises with the input"):
        read_curve(file("\n".join(["Pin (dBm),Gain (dB)", *lines(INPUTS, rapp(30))])))


def test_back_off_whose_sign_cannot_be_told(file):
    inputs = np.arange(-4.0, 10)  # mostly beyond saturation
    with pytest.raises(ValueError, match="sign of the back-off"):
        read_curve(file("\n".join(["IBO (dB),Pout (dBm)", *lines(-inputs, rapp(30, inputs))])))


def test_sweeps_side_by_side(file):
    path = file("\n".join(["Pin (dBm),Pout A (dBm),Pout B (dBm)", *lines(INPUTS, rapp(28), rapp(30))]))
    with pytest.raises(ValueError, match=r'--column "output=Pout B \(dBm\)"'):
        read_curve(path)
    assert read_curve(path, columns="output=Pout B").output_dbm == pytest.approx(rapp(30))
    path = file("\n".join(["Pin (dBm),2 GHz,3 GHz", *lines(INPUTS, rapp(28), rapp(30))]))
    for columns in ["output=3 GHz:dBm"], ["input=1", "output=3:dBm"]:
        assert read_curve(path, columns=columns).output_dbm == pytest.approx(rapp(30))


def test_feedback_is_no_back_off(file):
    rows = lines(INPUTS + 40, rapp(30))
    assert read_curve(file("\n".join(["Input with feedback (dB),Pout (dBm)", *rows]))).input_dbm[0] == 10


def test_unused_levels_and_angles_are_named(file):
    path = file(
        "\n".join(["Pin (dBm),Pout (dBm),Angle (deg),Meter (dBm),DC (W)", *lines(INPUTS, rapp(30), 2, 3, 4)])
    )
    angle, meter, *others = read_curve(path).warnings
    assert angle.endswith("give columns=['phase=Angle (deg)']") and meter.endswith("['output=Meter (dBm)']")
    assert not any("DC" in warning for warning in others)
