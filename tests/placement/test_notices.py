"""The warnings and errors of `place` have kinds, and Python never hears of an option."""

import pytest

from imd3tools import Carrier, Plan, place
from imd3tools.support.notices import for_command_line, kind_of

NEW = Carrier("New {0}", None)
TELEVISION = Carrier("TV", None, bandwidth_hz=1e6)
CHANNELS = {"channels_hz": [500e6, 520e6]}


@pytest.mark.parametrize(
    ("carriers", "rules", "kind", "option"),
    [
        (3, {"two_tone_first": True}, "not_applied", "--two-tone-first"),
        (Plan([TELEVISION]), CHANNELS | {"window_hz": 25e3}, "not_applied", "--window"),
        (Plan([NEW, Carrier("A", 510e6)]), CHANNELS, "kept_in_place", None),
        (Plan([NEW, Carrier("R", 510e6, receive_only=True)]), CHANNELS, "receiver_without_level", None),
        (Plan([NEW, Carrier("{x}", 510, fixed=True)]), CHANNELS, "doubtful_unit", None),
        (1, {"channels_hz": [470]}, "doubtful_unit", None),
        (2, CHANNELS | {"window_hz": 200}, "doubtful_unit", None),
        (2, {"channels_hz": [100e6, 200e6]}, "second_order_lands", None),
    ],
)
def test_a_warning_has_a_kind_and_names_an_option_only_on_the_command_line(carriers, rules, kind, option):
    warnings = place(carriers, effort=0.01, **rules).warnings
    by_kind = {kind_of(warning): warning for warning in warnings}
    assert not any("--" in warning for warning in warnings)
    worded = for_command_line(by_kind[kind])
    assert worded.startswith(option) if option else worded == by_kind[kind]
