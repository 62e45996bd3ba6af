"""The files of radio, cable and satellite engineers."""

import io
import math
from itertools import chain, product

import pytest

from imd3lib.support.pulses import CONSTELLATIONS
from imd3tools import Cubic, link_budget, read_plan
from imd3tools.model.carrier import MODULATIONS
from imd3tools.readers.plan.duplex import DIRECTIONS

CHIRP = "Location,Name,Frequency,Duplex,Offset,Tone,rToneFreq,cToneFreq,DtcsCode,Mode,TStep,Skip,Power\n"
PAIRS = [
    ("Hill", 146.94, False),
    ("Hill RX", 146.34, True),
    ("Mill", 147.24, False),
    ("Mill RX", 147.84, True),
]


def radios(plan):
    return [(c.name, c.frequency_hz / 1e6, c.receive_only) for c in plan.carriers]


def chirp(*rows):
    return CHIRP + "".join(
        f"{n},{name},{mhz:.6f},{duplex},{offset:.6f},,88.5,88.5,023,NFM,12.50,,{power}\n"
        for n, (name, mhz, duplex, offset, power) in enumerate(rows)
    )


@pytest.mark.parametrize(
    "content",
    [
        "Name,TX (MHz),RX (MHz)\nHill,146.94,146.34\nMill,147.24,147.84",
        "Call;Receive freq;Transmit freq\nHill;146,34 MHz;146,94 MHz\nMill;147,84 MHz;147,24 MHz",
        "Site,Tx,Rx\nHill,146.94MHz,146.34MHz\nMill,147.24MHz,147.84MHz",
        "Name,Frequency (MHz),RX frequency (kHz)\nHill,146.94,146340\nMill,147.24,147840",
        "Name,Frequency (MHz),Duplex,Offset\nHill,146.94,-,0.6\nMill,147.24,+,0.6",
        "Name,Frequency (MHz),Shift,Offset (kHz)\nHill,146.94,Minus,600\nMill,147.24,Plus,600",
        "Name,Frequency (MHz),Duplex,Offset\nHill,146.94,split,146.34\nMill,147.24,split,147.84",
        "Name,Frequency (MHz),Offset\nHill,146.94,-0.6\nMill,147.24,0.6",
        "Name,Frequency (MHz),Duplex (kHz)\nHill,146.94,-600\nMill,147.24,+600",
        chirp(("Hill", 146.94, "-", 0.6, ""), ("Mill", 147.24, "+", 0.6, "")),
        chirp(("Hill", 146.94, "-", 0.6, ""), ("Mill", 147.24, "+", 0.6, "")).replace("\n", "\n-,-,-\n", 1),
        "Output Freq,Input Freq,Offset,Uplink Tone,Call\n146.94,146.34,-,100,Hill\n147.24,147.84,+,100,Mill",
        "Freq,Input,Offset,Tone,Location,Call,Miles\n146.94,146.34,-0.6,131.8,X,Hill,120\n"
        "147.24,147.84,+0.6,,Y,Mill,9",
        ",Receive Frequency,Transmit Frequency,Offset Frequency,Offset Direction,Operating Mode,"
        "Name,Tx Power\n1,146.34,146.94,600 kHz,Plus,FM,Hill,High\n2,147.84,147.24,600 kHz,Minus,FM,Mill,Low",
    ],
)
def test_a_pair_is_a_transmitter_and_a_receiver(file, content):
    plan = read_plan(file(content))
    assert radios(plan) == PAIRS
    assert sum("transmits and" in warning and "swap_tx_rx" in warning for warning in plan.warnings) == 1
    swapped = read_plan(file(content), swap_tx_rx=True)
    assert (swapped.frequency_hz[swapped.sending] / 1e6).tolist() == [146.34, 147.84]


def test_a_product_lands_on_a_repeaters_receiver(file):
    plan = read_plan(file("Name,TX,RX\nA,147.0,146.4\nB,146.7,146.1"), frequency_unit="MHz", power_dbm=40)
    budget = link_budget(plan, Cubic(iip3_dbm=100))
    assert plan.labels[budget.worst] == "A RX"  # 2 × 146.7 − 147.0
    assert budget.im_dbm[budget.worst] == pytest.approx(3 * 40 - 2 * 100)


@pytest.mark.parametrize(
    "content",
    [
        "Name,RX frequency (MHz)\nA,500\nB,506",
        "Name,Frequency (MHz),TX,RX\nA,500,1,Rack 1\nB,506,2,Rack 2",
        "Name,Frequency (MHz),Offset (kHz)\nA,500,-12.5\nB,506,+25",
        "Name,Frequency (MHz),Offset (MHz)\nA,500,-3\nB,506,+3",
        "Name,Frequency (MHz),Offset,Shift (kHz)\nA,500,+,10\nB,506,-,10",
        "Name,Frequency (MHz),Offset\nA,500,+12.5\nB,506,-25",
        "Name,Frequency (MHz),Offset\nA,500,+2.5\nB,506,-5",
        "Name,Frequency (MHz),TX,RX\nA,500,1,2\nB,506,2,3",
        "Name,Frequency (MHz),Duplex\nA,500,FDD\nB,506,TDD",
    ],
)
def test_what_only_looks_like_a_pair(file, content):
    plan = read_plan(file(content))
    assert radios(plan) == [("A", 500, False), ("B", 506, False)]
    assert len(plan.warnings) == len(plan.unused_columns) == ("Offset" in content)


def test_offsets_without_a_direction_are_offered(file):
    path = file("Name,f (MHz),Offset\nA,430,5\nB,431,5")
    assert "columns=['offset=Offset']" in read_plan(path).warnings[0]
    assert radios(read_plan(path, columns="offset=Offset"))[1] == ("A RX", 435, True)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,145,-,600", "too large .* --column offset=Offset:kHz"),
        ("A,145,-,", "no offset"),
        ("A,145,+,-0.6", "make them agree"),
        ("A,145,sideways,0.6", r"column 3 .* write \+, -, split"),
    ],
)
def test_bad_pairs(file, row, words):
    with pytest.raises(ValueError, match=f"row 3, .*{words}"):
        read_plan(file(f"Name,f (MHz),Duplex,Offset\nB,146,-,0.6\n{row}"))


# The receiver of a transmitter on 145 MHz, for offsets of 0.6, +0.6, -0.6 and −0.6. None is a refusal.
RECEIVERS = {
    ("+", "plus", "dup+", "+dup", "+rpt", "up"): (145.6, 145.6, None, None),
    ("-", "−", "–", "minus", "dup-", "-dup", "-rpt", "down"): (144.4, 144.4, 144.4, 144.4),
    ("split",): (0.6, 0.6, None, None),
}
SIMPLEX = "", "simplex", "s", "none", "0"
OFFSETS = "0.6", "+0.6", "-0.6", "−0.6"


def with_duplex(mark, offset):
    return io.StringIO(f"Name,f (MHz),Duplex,Offset\nB,433,+,1.6\nA,145,{mark.upper()},{offset}")


def test_every_duplex_mark_is_covered():
    assert {*chain(*RECEIVERS), *SIMPLEX, "off"} == DIRECTIONS.keys()


@pytest.mark.parametrize(("marks", "receivers"), RECEIVERS.items())
def test_the_side_of_the_receiver_for_each_mark_and_sign(marks, receivers):
    for mark, (offset, receiver) in product(marks, zip(OFFSETS, receivers, strict=True)):
        if receiver is None:
            with pytest.raises(ValueError, match=r"row 3, column 4 .*(make them agree|no offset)"):
                read_plan(with_duplex(mark, offset))
            continue
        plan = read_plan(with_duplex(mark, offset))
        assert radios(plan)[2:] == [("A", 145, False), ("A RX", receiver, True)]
        swapped = read_plan(with_duplex(mark, offset), swap_tx_rx=True)
        assert radios(swapped)[2:] == [("A", receiver, False), ("A RX", 145, True)]


@pytest.mark.parametrize("offset", OFFSETS)
def test_simplex_and_off_ignore_the_offset(offset):
    for mark in *SIMPLEX, "off":
        assert radios(read_plan(with_duplex(mark, offset)))[2:] == [("A", 145, mark == "off")]


@pytest.mark.parametrize(
    ("offset", "receiver"), list(zip(OFFSETS, (145.6, 145.6, 144.4, 144.4), strict=True))
)
def test_without_a_mark_the_sign_gives_the_side(offset, receiver):
    plan = read_plan(io.StringIO(f"Name,f (MHz),Offset\nB,433,+1.6\nA,145,{offset}"))
    assert radios(plan)[2:] == [("A", 145, False), ("A RX", receiver, True)]


def test_simplex_and_one_sided_rows(file):
    plan = read_plan(file("Name,TX (MHz),RX (MHz)\nCall,146.52,146.52\nPager,152,\nScanner,,162.4"))
    assert radios(plan) == [("Call", 146.52, False), ("Pager", 152, False), ("Scanner", 162.4, True)]
    with pytest.raises(ValueError, match="drop --swap-tx-rx"):
        read_plan(file("f (MHz)\n146"), swap_tx_rx=True)


def test_a_receiver_on_a_transmit_frequency_gives_a_warning(file):
    plan = read_plan(file("Name,TX (MHz),RX (MHz)\nA,150,155\nB,155,160"))
    assert radios(plan) == [("A", 150, False), ("B", 155, False), ("B RX", 160, True)]
    assert "'A RX' receives where 'B' transmits" in plan.warnings[1]
    with pytest.raises(ValueError, match="'Ear' receives where 'A' transmits"):
        read_plan(file("Name,f (MHz),Level (dBm),Role\nA,150,0,tx\nEar,150,-70,rx"))


def test_a_chirp_list(file):
    rows = ("Low", 462.5625, "", 5, "2W"), ("High", 462.5625, "", 5, "5.0W"), ("Wx", 162.4, "off", 0, "5W")
    path = file(chirp(*rows, ("Rpt", 462.55, "+", 5, "50W")))
    plan = read_plan(path)
    assert radios(plan) == [
        ("Low", 462.5625, False),
        ("Wx", 162.4, True),
        ("Rpt", 462.55, False),
        ("Rpt RX", 467.55, True),
    ]
    assert plan.power_dbm == pytest.approx(
        [10 * math.log10(5e3), math.nan, 10 * math.log10(5e4), math.nan], nan_ok=True
    )
    assert "as a CHIRP list" in plan.source and any("give power_dbm" in warning for warning in plan.warnings)
    assert read_plan(path, power_dbm=-30).power_dbm == pytest.approx(
        [-30, math.nan, -30, math.nan], nan_ok=True
    )
    assert len(read_plan(path, columns="duplex=none").carriers) == 3
    stations = read_plan(file(chirp(("A", 162.4, "off", 0, "High"), ("B", 162.425, "off", 0, "Low"))))
    assert stations.sending.all() and all(map(math.isnan, stations.power_dbm))


def test_empty_memories_are_left_out(file):
    heading = "No,Receive Frequency,Transmit Frequency,Offset Direction,Operating Mode,Name\n"
    rows = "1,146.34,146.94,Plus,FM,Hill\n2,,,,,\n3,147.84,147.24,Minus,FM,Mill\n"
    rt_systems = heading + rows + "".join(f"{n},,,Simplex,FM,\n" for n in range(4, 200))
    zeros = chirp(("Hill", 146.94, "-", 0.6, ""), ("Old", 0, "", 0, ""), ("Mill", 147.24, "+", 0.6, ""))
    for content in rt_systems, zeros, zeros.replace("Old,0.000000", "Old,0.0E+00 MHz"):
        plan = read_plan(file(content))
        assert radios(plan) == PAIRS and "row 3 has no frequency" in plan.warnings[0]
    with pytest.raises(ValueError, match="from 1 Hz"):
        read_plan(file("Name,f (MHz)\nA,146\nB,0"))


def test_chirp_allows_any_offset_and_writes_d_star_rows_short(file):
    assert radios(read_plan(file(chirp(("Sat", 145.9, "+", 290, "")))))[1] == ("Sat RX", 435.9, True)
    with pytest.raises(ValueError, match="too large"):
        read_plan(file(chirp(("Sat", 145.9, "-", 145.9, ""))))
    plan = read_plan(
        file(
            "Location,Name,Frequency,Duplex,Offset,RxDtcsCode,CrossMode,Mode,TStep,Skip,Power,Comment,URCALL\n"
            "1,A,144.5,,0,023,Tone->Tone,FM,5.00,,1.0W,,\n2,B,144.6,,0,023,Tone->Tone,FM,5.00,,10W,,\n"
            "3,D,144.7,,0,DV,5.00,,Net,CQCQCQ,GW B"
        )
    )
    assert plan.power_dbm.tolist() == [30, 40, 40]
    assert any("row 4 has no power" in warning for warning in plan.warnings)


def test_a_codeplug_repeats_each_pair_for_every_talk_group(file):
    rows = [f"Group {n},{438 + n % 2},{430 + n % 2}" for n in range(40)]
    plan = read_plan(
        file("\n".join(["Name,Transmit Frequency,Receive Frequency", *rows])), frequency_unit="MHz"
    )
    assert (plan.frequency_hz / 1e6).tolist() == [438, 430, 439, 431]
    assert "likewise rows 5, 6, 7" in plan.warnings[1]


def test_a_scanners_list(file):
    path = file("Input,Output,Alpha Tag,Type,Mode\n453.1,458.1,Works,RM,FMN\n0.000,460.5,Yard,BM,FM")
    plan = read_plan(path, columns="frequency=Output", frequency_unit="MHz")
    assert radios(plan) == [("Works", 458.1, False), ("Works RX", 453.1, True), ("Yard", 460.5, False)]
    assert "type from 'Mode'" in plan.source


def test_a_type_may_give_the_role_while_a_mode_gives_the_modulation(file):
    plan = read_plan(file("f (MHz),Type,Mode,BW (MHz)\n500,tx,OFDM,8\n510,rx,OFDM,8"))
    assert [(c.modulation, c.receive_only) for c in plan.carriers] == [("ofdm", False), ("ofdm", True)]


def test_the_level_at_the_amplifier_replaces_watts(file):
    path = file("f (MHz),Power,Role\n150,50 W,tx\n151,High,tx\n152,-100 dBm,rx\n153,rx")
    plan = read_plan(path, power_dbm=-10, replace_levels=True)
    assert plan.power_dbm == pytest.approx([-10, -10, -100, math.nan], nan_ok=True)
    assert plan.sending.tolist() == [True, True, False, False] and not plan.warnings
    kept = read_plan(file("f (MHz),Power (W)\n150,10"), power_dbm=-10)
    assert kept.power_dbm[0] == 40 and "replace_levels" in kept.warnings[0]


def test_two_names_for_one_channel(file):
    plan = read_plan(file("Name,f (MHz),BW\nA,145.1,12.5K\nB,145.2,\nA wide,145.1,25 kHz"), power_dbm=-30)
    assert (plan.labels, plan.width_hz.tolist()) == (["A", "B"], [25e3, 0])
    assert ["row 4: 145.1 MHz is also in row 2" in warning for warning in plan.warnings] == [True]


def test_one_frequency_in_two_workbench_zones(file):
    zone = "RF zone: {}\nPrimary frequencies (1)\nType,Channel name,Frequency\nX,Mic,500.100 MHz\n"
    plan = read_plan(file(zone.format("Main hall") + zone.format("Foyer")))
    assert len(plan.carriers) == 1 and '--zone "Main hall"' in plan.warnings[0].for_command_line()


def test_bands_in_a_wsm_list(file):
    heading = "name;type;frequency;tolerance;minfrequency;maxfrequency;priority;squelchlevel\n"
    band = "UHF;0;550000;0;516000;558000;1;7\n"
    plan = read_plan(file(heading + band + "Solo;2;600125;0;600125;600125;1;7\n"))
    assert plan.labels == ["Solo"] and "('UHF') is a band" in plan.warnings[0]
    with pytest.raises(ValueError, match=r"no carriers .* is a band"):
        read_plan(file(heading + band))


def volts_dbm(volts, ohms):
    return 10 * math.log10(1000 * volts**2 / ohms)


@pytest.mark.parametrize(
    ("content", "options", "ohms"),
    [
        ("f (MHz),Level (dBmV)\n301,20", {}, 75),
        ("f (MHz),dBµV\n301,80", {}, 75),
        ("f (MHz),level_dbuv\n301,80", {"impedance_ohms": 50}, 50),
        ("f (MHz),Level\n301,80 dBμV", {}, 75),
        ("f (MHz),Level\n301,20", {"power_unit": "dbmv"}, 75),
        ("f (MHz);Level (dBmV, 50 Ω)\n301;20", {}, 50),
        ("f (MHz),Level (dBmV),Impedance\n301,20,50", {"impedance_ohms": 50}, 50),
        ("# Levels across 300 ohms\nf (MHz),Level (dBmV)\n301,20", {}, 300),
        ("Impedance,50\nf (MHz),Level (dBmV)\n301,20", {}, 50),
    ],
)
def test_ten_millivolts(file, content, options, ohms):
    plan = read_plan(file(content), **options)
    assert plan.power_dbm[0] == pytest.approx(volts_dbm(0.01, ohms))
    assert f"at {ohms} Ω" in plan.source


def test_impedances_must_agree(file):
    with pytest.raises(ValueError, match="says 75 Ω, not 50 Ω"):
        read_plan(file("f (MHz),Level (dBmV at 75 ohm)\n301,20"), impedance_ohms=50)
    with pytest.raises(ValueError, match="both 50 Ω and 75 Ω"):
        read_plan(file("f (MHz),Level (dBmV),Impedance\n301,20,50\n302,20,75"), impedance_ohms=50)
    with pytest.raises(ValueError, match="impedance"):
        read_plan(file("f (MHz),Level (dBmV)\n301,20"), impedance_ohms=0)


def shaped(file, name, rate="", rolloff="", bandwidth=""):
    heading = "f (MHz);Modulation;Symbol rate (MBd);Roll-off;Bandwidth (MHz)"
    plan = read_plan(file(f"{heading}\n500;{name};{rate};{rolloff};{bandwidth}"))
    return plan.carriers[0], plan.warnings


SPELLINGS = {
    "bpsk": ["BPSK", "2-PSK", "BPSK 1/2"],
    "qpsk": ["QPSK 3/4", "QPSK3/4", "4QAM", "psk_4"],
    "8psk": ["8-PSK", "PSK8", "8PSK-2/3"],
    "16apsk": ["16APSK", "16APSK 3/4", "APSK16 13/18"],
    "8+8apsk": ["16APSK 1/2-L", "16-APSK-L 8/15", "16apsk_5/9_L", "8+8APSK"],
    "32apsk": ["32APSK", "32-APSK 3/4", "APSK_32"],
    **{f"{2**n}qam": [f"QAM{2**n}", f"{2**n}-QAM", f"QAM_{2**n}", f"{2**n} qam"] for n in range(4, 13)},
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_modulations(file, name):
    assert name in MODULATIONS
    for spelling in SPELLINGS[name]:
        carrier, warnings = shaped(file, spelling, 5, 0.15)
        assert (carrier.modulation, carrier.symbol_rate_hz, warnings) == (name, 5e6, [])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("16APSK 2/3", "16apsk"),
        ("16APSK 3/5-L", "8+8apsk"),
        ("16APSK-L", "8+8apsk"),
        ("32APSK 9/10", "32apsk"),
        ("32APSK 2/3-L", "32apsk"),
        ("8PSK 5/9-L", "8psk"),
        ("BPSK 1/5", "bpsk"),
        ("QPSK (offset)", "qpsk"),
        ("64QAM 2/3 hierarchical", "64qam"),
    ],
)
def test_a_suffix_that_may_change_the_constellation_gives_a_warning(file, text, name):
    carrier, (warning,) = shaped(file, text, 5, 0.15)
    assert carrier.modulation == name and f"{text!r} was taken as {name}" in warning


def test_a_code_rate_in_a_column_of_its_own(file):
    rows = "500,16APSK,1/2-L,5,0.2", "510,16APSK,9/10,5,0.2", "520,QPSK,auto,5,0.2", "530,,3/4,,"
    plan = read_plan(file("\n".join(["f (MHz),Modulation,FEC,Symbol rate (MBd),Roll-off", *rows])))
    assert [carrier.modulation for carrier in plan.carriers] == ["8+8apsk", "16apsk", "qpsk", None]
    assert ["row 3: '16APSK 9/10' was taken" in warning for warning in plan.warnings] == [True]


def test_the_low_modes_of_16apsk_have_two_rings_of_eight():
    """With radii 1 and r, the fourth moment is 2(1 + r⁴)/(1 + r²)²."""
    points = CONSTELLATIONS["8+8apsk"]
    assert len(set(points.round(9))) == 16
    assert (abs(points) ** 4).mean() == pytest.approx(2 * (1 + 2.19**4) / (1 + 2.19**2) ** 2)


@pytest.mark.parametrize(
    "name", ["FM", "WFM (stereo)", "ssb", "8-VSB", "OQPSK", "π/2-BPSK", "GMSK", "QAM256", "8APSK 5/9-L"]
)
def test_what_is_not_modelled_is_a_tone_or_flat(file, name):
    tone, (warning,) = shaped(file, name)
    assert (tone.modulation, tone.width_hz) == (None, 0) and "taken as a tone" in warning
    flat, (warning,) = shaped(file, name, bandwidth=6)
    assert (flat.modulation, flat.rate_hz, flat.width_hz) == (None, 6e6, 6e6) and "taken as flat" in warning


def test_a_symbol_rate_gives_the_width_of_what_is_not_modelled(file):
    assert shaped(file, "OQPSK", 2, 0.25)[0].bandwidth_hz == 2.5e6
