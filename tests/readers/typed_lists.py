"""Lists as people type them: cases and a generator, for the Python reader and for the opening figure alike.

Frequencies are in MHz and bare levels in dBm, unless the text says otherwise.
"""

from typing import NamedTuple

DEFAULT_DBM = -27


class Tone(NamedTuple):
    name: str  # empty if the line gives none
    mhz: float
    dbm: float = DEFAULT_DBM
    receive_only: bool = False


def tones(*names):
    return [Tone(name, mhz) for name, mhz in zip(names, (863.1, 863.75, 864.9), strict=True)]


NAMED = tones("Alto", "Sax", "MC")
UNNAMED = tones("", "", "")
MICS = tones("Mic 1", "Mic 2", "Mic 3")
LEVELLED = [Tone("Alto", 863.1, -31), Tone("Sax", 863.75, 4.5)]

# Both readers give these carriers.
READ = {
    "no levels": ("Alto\t863.100\nSax\t863.750\nMC\t864.900", NAMED),
    "row numbers": ("1 863.100\n2 863.750\n3 864.900", UNNAMED),
    "row numbers and commas": ("1,863.100\n2,863.750\n3,864.900", UNNAMED),
    "row numbers below a heading": ("Frequency (MHz)\n1 863.1\n2 863.75\n3 864.9", UNNAMED),
    "row numbers headed #": ("#\tFrequency (MHz)\n1\t863.1\n2\t863.75\n3\t864.9", UNNAMED),
    "# before other headings": ("#\tFreq (MHz)\tName\n4\t863.1\tAlto\n7\t863.75\tSax\n9\t864.9\tMC", NAMED),
    "# and spaces": ("# Frequency Name\n1 863.1 Alto\n2 863.75 Sax\n3 864.9 MC", NAMED),
    "a comment's mark and a tab": ("#\tFreq (MHz)\tName\n863.1\tAlto\n863.75\tSax\n864.9\tMC", NAMED),
    "numbers in names": ("Mic 1 863.100 (spare)\nMic 2 863.750\nMic 3 864.900", MICS),
    "models in names": ("EW 500 863.1\nPSM 1000 863.75\nAlto 2 864.9", tones("EW 500", "PSM 1000", "Alto 2")),
    "# in names": ("#1 863.1 MHz\n#2 863.75 MHz\nMC 864.9 MHz", tones("#1", "#2", "MC")),
    "a remark on the first line": ("Alto 863.100 MHz (headset)\nSax 863.750 MHz\nMC 864.900 MHz", NAMED),
    "the same, with tabs": ("Alto\t863.100 MHz (headset)\nSax\t863.750 MHz\nMC\t864.900 MHz", NAMED),
    "colons": ("Ch1: 863.100\nCh2: 863.750\nCh3:864.900", tones("Ch1", "Ch2", "Ch3")),
    "names last": ("- 863.1 Alto\n- 863.75 - Sax (pack 2)\n- 864.9, MC, ch 70", NAMED),
    "an e-mail": (
        "Hi Kim,\n\nOur 3 packs for 14.03.2031, from 19:30:\n"
        "[1] Alto – 863.1\n[2] Sax – 863.75\n[3] MC – 864.9\nBye",
        NAMED,
    ),
    "a band in the title": ("Channel 70 (863-865 MHz)\nAlto 863.1\nSax 863.75\nMC 864.9", NAMED),
    "a year in the title": ("Spring tour 2031\nAlto 863.1\nSax 863.75\nMC 864.9", NAMED),
    "counts in the title": ("Kit: 12 × 3 packs\n1. Alto 863.1\n2. Sax 863.75\n3. MC 864.9", NAMED),
    "a label for a title": ("Stage 2\nAlto 863.1\nSax 863.75\nMC 864.9", NAMED),
    "a whole number": ("Alto 863\nSax 863.75", [Tone("Alto", 863), Tone("Sax", 863.75)]),
    "decimal commas": ("1) Alto 863,1\n2) Sax 863,750 MHz\n3) MC 864,9 (neu)", NAMED),
    "units in the lines": ("Alto 863100 kHz\nSax 0.86375GHz\nMC 864.9 mhz", NAMED),
    "a unit in a heading": ("Name\tFrequency (kHz)\nAlto\t863100\nSax\t863750\nMC\t864900", NAMED),
    "a unit in a heading, with spaces": ("Name freq_GHz\nAlto 0.8631\nSax 0.86375\nMC 0.8649", NAMED),
    "a unit in a heading, spelt out": ("Name,Kilohertz\nAlto,863100\nSax,863750\nMC,864900", NAMED),
    "a unit in a row below the headings": ("Name,Frequency\n,kHz\nAlto,863100\nSax,863750\nMC,864900", NAMED),
    "a unit in a title": ("All in kHz:\n1. Alto 863100\n2. Sax 863750\n3. MC 864900", NAMED),
    "a unit in a comment": ("# name freq_Hz\nAlto 863100000\nSax 863750000\nMC 864900000", NAMED),
    "a unit in another heading": (
        "Name,Step (kHz),f (MHz)\nAlto,25,863.1\nSax,25,863.75\nMC,25,864.9",
        NAMED,
    ),
    "channels": ("Channel\tFrequency (MHz)\n1\t91.3\n4\t92.1", [Tone("1", 91.3), Tone("4", 92.1)]),
    "channels with no heading": ("Ch 1 91.3\nCh 4 92.1", [Tone("Ch 1", 91.3), Tone("Ch 4", 92.1)]),
    "channels last": ("Frequency,Channel\n91.3,1\n92.1,4", [Tone("1", 91.3), Tone("4", 92.1)]),
    "sensitivities": ("Name;Frequency;Sensitivity\nAlto;863.1;-9\nSax;863.75;-6\nMC;864.9;0", NAMED),
    "a sensitivity in a remark": ("Alto 863.1 (sensitivity -9 dBm)\nSax 863.75\nMC 864.9", NAMED),
    "levels": ("Alto 863.1 −31\nSax 863.75 4.5", LEVELLED),
    "levels with units": ("• Alto: 863.1 MHz, -31 dBm\n• Sax: 863.75 MHz (+4.5 dBm)", LEVELLED),
    "levels first": ("Level (dBm),Name,Frequency (MHz)\n-31,Alto,863.1\n4.5,Sax,863.75", LEVELLED),
    "levels and commas": ("Alto,863.1,-31\nSax,863.75,4.5", LEVELLED),
    "short waves": (
        "A 7.1 10\nB 50 10.5\nC 5 -20",
        [Tone("A", 7.1, 10), Tone("B", 50, 10.5), Tone("C", 5, -20)],
    ),
    "the figure's own lines": (
        "f₁; 863.1; -31\n#2; 863.75; 4.5\n7; 864.9; -60; rx",
        [Tone("f₁", 863.1, -31), Tone("#2", 863.75, 4.5), Tone("7", 864.9, -60, True)],
    ),
}

# The figure refuses these, and names this line. The Python reader does too, or warns that it was not used.
DOUBTED = {
    "a number and a frequency, or thousands": ("4 863.100\n7 863.750", 1),
    "the same, below a heading": ("Frequency (MHz)\n38 863.100\n38 863.750", 2),
    "the same, with a comma": ("4,863.100\n7,863.750", 1),
    "the same, before a name": ("4 863.100, Alto\n7 863.750, Sax", 1),
    "only row numbers": ("1\n2\n3", 1),
    "row numbers and levels": ("1 -20\n2 -20\n3 -20", 1),
    "two frequencies": ("Alto 863.1\nSax 863.75 864.2\nMC 864.9", 2),
    "a frequency in a remark": ("Alto 863.1\nSax 863.75 (or 864.2)\nMC 864.9", 2),
    "a frequency in a comment": ("Alto 863.1\n# Sax 863.75\nMC 864.9", 2),
    "a frequency in a comment after another": ("Alto 863.1 # Sax 863.75\nMC 864.9", 1),
    "a slip": ("Alto 863.1\nSax 863.7S\nMC 864.9", 2),
    "a frequency run into its name": ("Alto 863.1\nSax863.75\nMC 864.9", 2),
    "a range": ("Alto 863.1\nSax 863-864 MHz\nMC 864.9", 2),
    "a title or a carrier": ("UHF 860 MHz\n1. Alto 863.1 MHz\n2. Sax 863.75 MHz", 1),
    "a title or a carrier in another band": ("HF 28\nAlto 863.1\nSax 863.75", 1),
    "the same, with a longer name and a remark": ("Old rig 28 (spare)\nAlto 863.1\nSax 863.75", 1),
    "the same, with a remark in square brackets": ("HF 28 [spare]\nAlto 863.1\nSax 863.75", 1),
    "the same, with a comment": ("HF 28 # spare\nAlto 863.1\nSax 863.75", 1),
    "a note or a carrier in another band": ("Alto 863.1\nSax 863.75\nOld rig 28", 3),
    "the same, in a table": ("Name,f (MHz)\nAlto,863.1\nOld rig 28\nSax,863.75", 3),
    "a width with the only unit": ("A 474 8MHz\nB 482 8MHz", 1),
    "sensitivities, split at spaces": ("Frequency and sensitivity\n1. Alto 863.1 -9\n2. Sax 863.75 -6", 2),
}

# The figure refuses these, for this cause. The Python reader takes other units and widths.
NOT_FOR_THE_FIGURE = {
    "Name\tFrequency (MHz)\tPower (Watts)\nA\t433.1\t0.5": "Line 1, .*levels in dBm",
    "Frequency (MHz),Level (dBW)\n433.1,-20": "Line 1, .*levels in dBm",
    "Frequency,Power\n433.1,5": "Line 2, .*level in dBm",
    "433.1 -20\n433.2 5 W": "Line 2, “433.2 5 W”: .*level in dBm",
    "433.1 30 dBmV": "level in dBm",
    "Frequency (MHz),Bandwidth (MHz)\n433.1,2": "takes tones",
    "TX (MHz),RX (MHz)\n433.1,434.7": "one column of frequencies",
    "Frequency,Input\n433.1,434.7": "more than one frequency",
    "f (THz)\n194.1": "in Hz, kHz, MHz or GHz",
    "433.1 1\n433.2 2\n433.3 3": "row numbers",
    "Name Channel Frequency\nA 21 7.1": "7.1 is no level",
    "Frequency Channel\n606.5 38": "38 is no level",
    "Ch 38 -20": "has no frequency",
    "433,1": "write decimals with a point",
    "Alto 1,200 MHz": "decimals or thousands",
}

TITLES = [
    "Radio mics",
    "Frequencies for Friday",
    "Frequencies (MHz)",
    "Frequency list, main hall",
    "Mic frequencies:",
    "Stage 2",
    "Channel 38 packs",
    "Gala on 14 March 2031",
    "Hello,\n\nhere is what we use:",
]
MARKERS = ["", "", "{} ", "{}. ", "{}) ", "({}) ", "{}\t", "#{} ", "{}: ", "- ", "* ", "• "]
NAMES = [
    "Alto",
    "Lead vocal",
    "Sax",
    "MC",
    "Pulpit",
    "Guitar 2",
    "IEM 1",
    "Handheld A",
    "Bühne",
    "Kim's pack",
    "HH4",
]
SEPARATORS = [" ", "\t", ", ", "; ", ": ", " - ", "   ", ","]
REMARKS = [
    " (spare)",
    " (pack 2)",
    " - new battery",
    " backup",
    ", act 2 only",
    " [muted]",
    "  # check",
    " (ch 38)",
]


def generated(rng):
    """A list made from one person's habits, and its frequencies in Hz."""
    count = rng.randint(3, 9)
    start = rng.choice([88_000, 146_000, 470_000, 606_000, 863_000, 1_785_000, 2_410_000])
    khz = [start + 25 * step for step in rng.sample(range(400), count)]
    marker, separator = rng.choice(MARKERS), rng.choice(SEPARATORS)
    names = rng.choice([[""] * count, rng.sample(NAMES, count), [f"Mic {n + 1}" for n in range(count)]])
    unit = rng.choice(["", "", " MHz", "MHz"])
    form = rng.choice([".3f", ".3f", ".10g"])
    mark = "," if "," not in separator and rng.random() < 0.1 else "."
    is_name_first = rng.random() < 0.8
    remarked = rng.choice([0, 0.3, 0.6])
    lines = [rng.choice(TITLES)] if rng.random() < 0.5 else []
    for n, name in enumerate(names):
        cells = [name, format(khz[n] / 1000, form).replace(".", mark) + unit]
        remark = rng.choice(REMARKS) if rng.random() < remarked else ""
        lines.append(
            marker.format(n + 1) + separator.join(filter(None, cells[:: 1 if is_name_first else -1])) + remark
        )
    return rng.choice(["\n", "\r\n", "\n\n"]).join(lines), [1000 * each for each in khz]
