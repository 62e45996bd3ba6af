"""Placement: equal tones against the best loads known, microphone jobs, and modulated carriers."""

import time
from functools import partial
from typing import Any

from benchmarks.measure import line
from imd3lib.support.files import locate
from imd3tools import Carrier, Cubic, Plan, link_budget, place, read_plan
from imd3tools.placement import Placement

KNOWN = {(6, 12): 5, (8, 16): 17, (10, 20): 31, (20, 40): 175, (20, 60): 102, (40, 80): 828}
OTHERS = (8, None), (10, None), (9, 30), (15, 45), (30, 100), (100, 200)
TELEVISION = [(482e6, 488e6), (500e6, 506e6), (524e6, 536e6), (560e6, 566e6), (584e6, 590e6)]
UHF = {"band_hz": (470e6, 608e6, 25e3), "blocked_hz": TELEVISION, "min_spacing_hz": 350e3}
EUROPE = {
    "band_hz": (606e6, 694e6, 25e3),
    "blocked_hz": [(622e6, 630e6), (646e6, 662e6), (678e6, 686e6)],
    "min_spacing_hz": 350e3,
}
CLEAN_TARGETS = {200e3: 29, 100e3: 36}  # by window, in the UHF job
ORDER_TARGETS = {5: 27, 7: 27}  # by order, in the UHF job with a window of 200 kHz
TRANSPONDER_HZ = 11_702e6, 11_738e6, 100e3


def run() -> None:
    _equal_tones()
    _microphones()
    _modulated()


def _timed(*arguments: Any, **options: Any) -> tuple[Placement, str]:
    start = time.process_time()
    found = place(*arguments, **options)
    took = f"in {time.process_time() - start:.1f} s"
    return found, f"{took}, proven" if found.proven else took


def _equal_tones() -> None:
    for K, M in *KNOWN, *OTHERS:
        found, took = _timed(K, M)
        text = f"{K} in {M or found.slots[-1]}: load {found.load:g} of {found.packed_load:g} {took}"
        if known := KNOWN.get((K, M or 0)):
            line(text, f"within 3% of {known}", found.load <= 1.03 * known)
        else:
            line(text)


def _microphones() -> None:
    for window, target in CLEAN_TARGETS.items():
        job = partial(_timed, window_hz=window)
        where = f"window {window / 1e3:g} kHz"
        found, took = job(target, **UHF)
        line(f"470-608 MHz, {where}: {target} carriers, load {found.load:g} {took}", "clean", not found.load)
        found, took = job("max", **UHF)
        count = len(found.slots)
        line(f"470-608 MHz, {where}: {count} fit clean {took}", f"{target} or more", count >= target)
        found, took = job("max", **EUROPE)
        line(f"606-694 MHz, {where}: {len(found.slots)} fit clean {took}")
    found, took = _timed("max", window_hz=200e3, two_tone_first=True, **UHF)
    line(f"470-608 MHz, window 200 kHz: {len(found.slots)} fit clear of two-tone products {took}")
    for order, target in ORDER_TARGETS.items():
        found, took = _timed("max", window_hz=200e3, order=order, **UHF)
        count = len(found.slots)
        text = f"470-608 MHz, window 200 kHz: {count} fit clean up to order {order} {took}"
        line(text, f"{target} or more", count >= target)


def _modulated() -> None:
    qpsk = partial(Carrier, frequency_hz=None, modulation="qpsk", rolloff=0.25)
    small = [qpsk(name, power_dbm=-27, symbol_rate_hz=2e6) for name in ("S1", "S2")]
    three = Plan([*small, qpsk("Big", power_dbm=-21, symbol_rate_hz=8e6)])
    for plan, target_db in (three, 49.8), (read_plan(locate("satellite_transponder.csv")), 44.9):
        found, took = _timed(plan, band_hz=TRANSPONDER_HZ)
        worst_db = link_budget(found.plan, Cubic(iip3_dbm=0)).c_over_im_db.min()
        ratios = f"C/IM {worst_db:.2f} dB, from {worst_db - found.gain_db:.2f} dB side by side,"
        line(
            f"{len(plan.carriers)} modulated carriers: {ratios} {took}",
            f"{target_db} dB",
            worst_db >= target_db,
        )
