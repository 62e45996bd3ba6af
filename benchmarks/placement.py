"""The search against the best loads known, and against packing side by side."""

import time

from benchmarks.measure import line
from imd3lib import place

KNOWN = {(6, 12): 5, (8, 16): 17, (10, 20): 31, (20, 40): 175, (20, 60): 102, (40, 80): 828}
OTHERS = (8, None), (10, None), (15, 45), (30, 100), (100, 200)


def run() -> None:
    for K, M in *KNOWN, *OTHERS:
        start = time.perf_counter()
        found = place(K, M)
        took, known = time.perf_counter() - start, KNOWN.get((K, M or 0), 0)
        text = f"{K} in {M or found.slots[-1]}: load {found.load:g} of {found.packed_load:g} in {took:.1f} s"
        line(
            text + ", proven" * found.proven,
            f"within 3% of {known}" * bool(known),
            found.load <= 1.03 * known,
        )
