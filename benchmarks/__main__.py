"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all."""

import sys

from benchmarks import channels, modulated, placement, report, tones

BENCHMARKS = {
    module.__name__.split(".")[1]: module for module in (channels, tones, modulated, placement, report)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"there is no benchmark {unknown.pop()!r}: choose from {', '.join(BENCHMARKS)}")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        BENCHMARKS[name].run()
