"""The options for reading files, and the plan or curve that they give.

One command may read both. A --column then applies to the file that has such a role. A --where applies to the
curve if it selects rows there, and otherwise to the plan; a prefix of "plan:" or "curve:" overrides that.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from imd3lib.support.files import locate
from imd3tools.cli import output
from imd3tools.cli.values import OHMS
from imd3tools.model.amplifier import Curve
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan
from imd3tools.model.units import VOLTAGES, current_scale, mhz
from imd3tools.readers.curve.reader import curve_from_table, read_curve_table
from imd3tools.readers.curve.roles import ROLES as CURVE_ROLES
from imd3tools.readers.curve.sweeps import selects_by_order
from imd3tools.readers.formats.source import STANDARD_INPUT
from imd3tools.readers.plan import read_plan
from imd3tools.readers.plan.roles import ROLES as PLAN_ROLES
from imd3tools.readers.table import selection
from imd3tools.readers.table.selection import Choices, Condition, equal_cells, find_columns
from imd3tools.readers.table.table import Table
from imd3tools.support.notices import Notice

PLAN_OPTIONS = "--power-unit", "--replace-levels", "--swap-tx-rx", "--zone"
FILE_OPTIONS = "--column", "--where", "--decimal", "--encoding", "--sheet"  # for a curve's file too


def add_options(parser: ArgumentParser, *, curves: bool = True) -> None:
    group = parser.add_argument_group("reading files (a file named - is standard input)")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=HEADING",
        help="the column for a role, by heading or number, with a unit if it has none: frequency=Freq, "
        "level=3:dBm, input=1:dBm, bandwidth=none; repeatable",
    )
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="HEADING=VALUE",
        help="read only the rows with this value, or with != only those without it; repeatable",
    )
    group.add_argument("--frequency-unit", metavar="UNIT", help="if a list has none: Hz, kHz, MHz or GHz")
    group.add_argument(
        "--power-unit", metavar="UNIT", help="if the file has none: dBm, dBW, W, mW, dBmV or dBuV"
    )
    group.add_argument("--impedance", **OHMS, help="for dBmV and dBuV in files, options and results (75)")
    group.add_argument(
        "--replace-levels", action="store_true", help="replace the file's transmitter powers by --power"
    )
    group.add_argument("--swap-tx-rx", action="store_true", help="swap TX and RX in each duplex pair")
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, if it is ambiguous")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode or Windows-1252")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of the plan's workbook")
    if curves:
        group.add_argument("--curve-sheet", metavar="NAME", help="the sheet of the curve's workbook")
    group.add_argument("--zone", metavar="NAME", help="one RF zone of a Wireless Workbench report")


def plan_from(args: Namespace, *, unplaced: bool = False) -> Plan:
    """The plan in the file `args.plan`."""
    plan = read_plan(
        _located(args.plan),
        frequency_unit=args.frequency_unit,
        power_unit=args.power_unit,
        power_dbm=getattr(args, "power", None),
        zone=args.zone,
        sheet=args.sheet,
        decimal=args.decimal,
        encoding=args.encoding,
        unplaced=unplaced,
        columns=_choices(args, "plan"),
        where=[str(condition) for condition in _conditions(args, "plan")],
        impedance_ohms=args.impedance,
        replace_levels=args.replace_levels,
        swap_tx_rx=args.swap_tx_rx,
    )
    output.preface(plan.source)
    if (scale := current_scale()).unit in VOLTAGES:
        output.preface(f"Results in {scale.unit} are across {scale.ohms:g} Ω.")
    return plan


def curve_from(args: Namespace) -> Curve:
    """The amplifier in the file `args.curve`."""
    table = replace(_curve_table(args))  # a copy: routing the plan's --where needs all the rows
    amplifier = curve_from_table(table, _conditions(args, "curve"), args.impedance)
    output.preface(table.description())
    return amplifier


def with_victims(plan: Plan, args: Namespace) -> Plan:
    """The plan, with a receiver for each `--victim`."""
    receivers = [Carrier(f"Receiver {mhz(f)}", f, receive_only=True) for f in args.victim]
    return replace(plan, carriers=[*plan.carriers, *receivers])


def _curve_table(args: Namespace) -> Table:
    """The curve's table. It is cached in `args`, since standard input can be read only once."""
    if "curve_table" not in args:
        if args.curve == STANDARD_INPUT == _file(args, "plan"):
            raise ValueError("only one of the plan and the curve can come from standard input")
        sheet = args.curve_sheet if _file(args, "plan") else args.curve_sheet or args.sheet
        choices = _choices(args, "curve")
        args.curve_table = read_curve_table(_located(args.curve), choices, sheet, args.decimal, args.encoding)
    table: Table = args.curve_table
    return table


def _choices(args: Namespace, file: str) -> Choices:
    """The --column options that are for the "plan" or for the "curve"."""
    choices = selection.parse_choices(args.column, [*PLAN_ROLES, *CURVE_ROLES])
    targets = {role: "curve" if role in CURVE_ROLES else "plan" for role in choices}
    for role, target in targets.items():
        _require(args, target, f"--column {role}")
    return {role: column for role, column in choices.items() if targets[role] == file}


def _conditions(args: Namespace, file: str) -> list[Condition]:
    """The --where options that are for the "plan" or for the "curve"."""
    selected = []
    for condition in selection.parse_conditions(args.where):
        target, _, column = condition.column.partition(":")
        if target in ("plan", "curve") and column:
            _require(args, target, f"--where {condition}")
            condition = condition._replace(column=column.strip())
        elif _file(args, "curve") and (not _file(args, "plan") or _fits_curve(_curve_table(args), condition)):
            target = "curve"
        else:
            target = "plan"
        if target == file:
            selected.append(condition)
    return selected


def _fits_curve(table: Table, condition: Condition) -> bool:
    """Whether the curve has such a value, or such a column with several values to choose from."""
    if not condition.value:
        return False
    unused = [column for column in find_columns(table.columns, condition.column) if not column.role]
    return selects_by_order(table, condition) or any(
        equal_cells(table, column, condition.value) or len(table.entries(column)) > 1 for column in unused
    )


def _file(args: Namespace, file: str) -> str:
    """The name of the "plan" or the "curve"; empty if there is no such file, as with typed frequencies."""
    name = getattr(args, file, None)
    return name if isinstance(name, str) else ""


def _require(args: Namespace, file: str, option: str) -> None:
    if not _file(args, file):
        raise ValueError(f"{option} is for a {file}'s file, and none is read")


def _located(file: str) -> Path | str:
    if file == STANDARD_INPUT:
        return file
    path = locate(file)
    if path != Path(file).expanduser():
        template = "there is no {file} here, so the example {path} is used"
        output.warn([Notice("example_used", template, file=file, path=path)])
    return path
