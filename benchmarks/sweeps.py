"""Whole commands that sweep or search a saturating amplifier, against the simplest budget."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import line

EXAMPLES = Path(__file__).parents[1] / "examples"
SIMPLEST = "budget --carriers 9 --power -20 --iip3 10"
HEADINGS = "Name,Frequency (MHz),Level (dBm),Modulation,Symbol rate (MBd),Roll-off,Bandwidth (MHz),Role"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
REPEATS = 3

# Each command, with the most that it may take.
CASES = {
    "the README's sweep": ("backoff transponder.csv --saleh --saturated-cn 25", 4),
    "the same with a curve": ("backoff transponder.csv --curve curve.csv --saturated-cn 25", 4),
    "a wide carrier and eight narrow ones": ("backoff unlike.csv --saleh --saturated-cn 25", 10),
    "five carriers and a beacon": ("backoff beacon.csv --saleh --window 10kHz --saturated-cn 25", 10),
    "12 tones in 10,000 slots": ("backoff tones.csv --rapp 3 --saturated-cn 25", 10),
    "two bands, and the highest drive": ("budget bands.csv --saleh --saturation 0 --required 10", 10),
}


def _files() -> dict[str, str]:
    rng = np.random.default_rng(0)
    slots = rng.choice(10_000, 12, replace=False).tolist()
    plans = {
        "unlike.csv": [
            "Video,3820,0,8psk,24,0.2,,",
            *(f"SCPC {n},{3836 + 0.4 * n:.1f},-20,qpsk,0.25,0.35,," for n in range(8)),
        ],
        "beacon.csv": [
            *(f"Data {n},{4000 + 6.5 * n},0,qpsk,5,0.25,," for n in range(5)),
            "Beacon,4032.5,-15,cw,,,,",
        ],
        "tones.csv": [f"T{slot},{12_000 + slot / 40},{rng.uniform(-3, 0)},cw,,,," for slot in slots],
        "bands.csv": [
            "Low,1810,-6,qpsk,5,0.25,,",
            "High,2030,-6,qpsk,5,0.25,,",
            "Uplink,1750,-100,,,,5,rx",
            "Guard,1790,,,,,5,rx",
        ],
    }
    return {name: "\n".join([HEADINGS, *rows]) for name, rows in plans.items()} | {
        "transponder.csv": (EXAMPLES / "satellite_transponder.csv").read_text(encoding="utf-8"),
        "curve.csv": (EXAMPLES / "twt_curve.csv").read_text(encoding="utf-8"),
    }


def _processor_s(command: str, folder: str) -> float:
    """User and system time, which other work on the machine disturbs less than it does the time elapsed."""
    before = os.times()
    arguments = [sys.executable, "-m", "imd3tools", *command.split()]
    subprocess.run(arguments, cwd=folder, env=os.environ | ONE_THREAD, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def run() -> None:
    with TemporaryDirectory() as folder:
        for name, text in _files().items():
            Path(folder, name).write_text(text, encoding="utf-8")
        for name, (command, most) in CASES.items():
            in_turn = [[_processor_s(each, folder) for each in (SIMPLEST, command)] for _ in range(REPEATS)]
            simplest_s, time_s = np.min(in_turn, axis=0)
            text = f"{name}: {time_s:.1f} s, or {time_s / simplest_s:.1f} budgets of {simplest_s:.2f} s"
            line(text, f"at most {most}", time_s <= most * simplest_s)
