"""Print a result as a table, CSV or JSON, in the unit asked for. Warnings go to standard error."""

import codecs
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from imd3lib.support.files import BYTE_ORDER_MARK, csv_text
from imd3tools.model.units import VOLTAGES, current_scale
from imd3tools.support.notices import Notice, Setting, for_command_line, kind_of
from imd3tools.support.tabular import aligned, printable
from imd3tools.views.tables import LEVEL_ENDING, Records, finite, levels_on_scale, readable

DONE, FAILED, INTERRUPTED = 0, 1, 130  # exit statuses; argparse gives 2 for bad options
SPELL_OUT = "imd3-spell-out"  # the name of our handler for characters that a terminal lacks
PLAIN_SIGNS = {
    "−": "-",
    "–": "-",
    "·": "*",
    "×": "x",
    "±": "+/-",
    "µ": "u",
    "Ω": "ohm",
    "°": "deg",
    "…": "...",
}

_prefaces: list[str] = []  # waiting for the first text that is meant for a person
_warnings: list[str] = []  # all that this command gave, which JSON repeats


def prepare() -> None:
    """Start a command's output: UTF-8 for files and pipes, and nothing lost on a terminal of another code."""
    _prefaces.clear()
    _warnings.clear()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors=SPELL_OUT, encoding=None if sys.stdout.isatty() else "utf-8")
    if hasattr(sys.stderr, "reconfigure"):
        sys.stderr.reconfigure(errors=SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Our own signs get plain stand-ins, and any other character its escape, so that names stay distinct."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    plain = "".join(PLAIN_SIGNS.get(character, character) for character in lacking)
    return plain.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _warnings.append(warning)
        print(f"warning: {printable(for_command_line(warning))}", file=sys.stderr)


def preface(sentence: str) -> None:
    """Have a sentence open the table output. CSV and JSON leave it out, and so does a command that fails."""
    if sentence not in _prefaces:
        _prefaces.append(sentence)


def say(sentences: Iterable[str]) -> None:
    print(*map(printable, [*_prefaces, *sentences]), sep="\n")
    _prefaces.clear()


def remark(sentences: Sequence[str]) -> None:
    """Say something on standard error, where standard output holds data."""
    if sentences:
        print(*map(printable, sentences), file=sys.stderr)


def rows(records: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(records, row, strict=True)) for row in zip(*map(finite, records.values()), strict=True)]


def print_json(content: dict[str, Any]) -> None:
    content = dict(zip(content, finite(content.values()), strict=True))
    json.dump(in_result_unit(content) | _shared_fields(), sys.stdout, indent=1, allow_nan=False)
    print()


def print_json_with_lists(content: dict[str, Any], lists: Mapping[str, Iterable[dict[str, Any]]]) -> None:
    """Print `content` and then each list, a row to a line, so that a long list is never held whole."""
    opening = json.dumps(in_result_unit(content) | _shared_fields(), indent=1, allow_nan=False)
    sys.stdout.write(opening.removesuffix("\n}"))
    for name, items in lists.items():
        sys.stdout.write(f",\n {json.dumps(name)}: [")
        for n, item in enumerate(items):
            sys.stdout.write(f"{',' if n else ''}\n  {json.dumps(in_result_unit(item))}")
        sys.stdout.write("\n ]")
    print("\n}")


def _shared_fields() -> dict[str, Any]:
    return {
        "warnings": list(map(for_command_line, _warnings)),
        "warning_details": in_result_unit(list(map(_details, _warnings))),
        **_impedance(),
    }


def _details(warning: str) -> dict[str, Any]:
    fields = warning.fields if isinstance(warning, Notice) else {}
    return {"kind": kind_of(warning), "fields": {name: _as_json(value) for name, value in fields.items()}}


def _as_json(value: Any) -> Any:
    """A field of a warning. Anything for which JSON has no type is given as its text."""
    if isinstance(value, Notice):
        return _details(value)
    if isinstance(value, Setting):
        return value.as_option
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    return finite([value])[0] if isinstance(value, int | float | None) else str(value)


def print_csv(records: Records, **on_every_row: str) -> None:
    print_csv_parts([records], **on_every_row)


def print_csv_parts(parts: Iterable[Records], **on_every_row: str) -> None:
    """Print one CSV table whose rows come in parts, so that a long one is never held whole.

    Excel knows UTF-8 only by a byte-order mark. A table of ASCII in one part needs none.
    """
    texts = (_csv_part(records, on_every_row, is_first=n == 0) for n, records in enumerate(parts))
    opening = list(islice(texts, 2))
    if not sys.stdout.isatty() and (len(opening) > 1 or not all(map(str.isascii, opening))):
        sys.stdout.write(BYTE_ORDER_MARK)
    sys.stdout.writelines(chain(opening, texts))


def _csv_part(records: Records, on_every_row: Mapping[str, object], *, is_first: bool) -> str:
    size = len(next(iter(records.values())))
    constants = {key: [value] * size for key, value in {**on_every_row, **_impedance()}.items()}
    text = csv_text(in_result_unit(records) | constants)
    return text if is_first else text.partition("\n")[2]


def in_result_unit(content: Any) -> Any:
    """Nested dicts and lists, with each field that ends in _dbm converted and renamed, as to power_dbmv."""
    unit = current_scale().unit
    if unit == "dBm":
        return content
    if isinstance(content, list):
        return [in_result_unit(item) for item in content]
    if not isinstance(content, Mapping):
        return content
    ending = "_" + unit.lower().replace("µ", "u")
    converted = {}
    for key, value in content.items():
        if isinstance(key, str) and key.endswith(LEVEL_ENDING):
            converted[key.removesuffix(LEVEL_ENDING) + ending] = levels_on_scale(value)
        else:
            converted[key] = in_result_unit(value)
    return converted


def _impedance() -> dict[str, float]:
    """The field that results in dBmV or dBµV need beside them."""
    scale = current_scale()
    return {"impedance_ohms": scale.ohms} if scale.unit in VOLTAGES else {}


def print_table(records: Records, worst: int | None = None) -> None:
    """Print the columns that are worth reading, and mark the row whose index is `worst`."""
    print_columns(readable(records), worst)


def print_columns(headed: Records, worst: int | None = None) -> None:
    """Print columns that already stand under their headings."""
    if _prefaces:
        say([])
    lines = aligned(headed, _as_shown)
    if worst is not None:
        lines[1 + worst] += "  << worst"
    print("", *lines, "", sep="\n")


def _as_shown(text: str) -> str:
    """The text as the terminal's encoding will have it, which may be longer."""
    if text.isascii():
        return text
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
