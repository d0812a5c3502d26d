"""The command line's flags."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction

from .._version import __version__
from .abundance_flags import abundance_flags, new_abundance_flags
from .table_flags import LIST, column_flags, file_flags

STUDIES = ("convergence", "sample-size", "example1", "example2", "diabetes", "goodrich")


def parser() -> ArgumentParser:
    # An abbreviation that works today could turn ambiguous when a flag is added.
    top = ArgumentParser(
        "dpm-interp",
        description="Fit a readable lasso plus boosted trees for the rest, with honest scores.",
        epilog="Try: dpm-interp transect diabetes",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"dpm-interp {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, add_flags in (
        ("transect", "find the most readable model that loses almost nothing, and write a report", _transect),
        ("predict", "apply a saved model to new rows", _predict),
        ("validate", "score a saved model on new rows with outcomes, and write a report", _validate),
        ("export", "write a saved model's equation as code, a calculator or a points card", _export),
        ("reproduce", "rerun the paper's studies, and put its figures beside ours", _reproduce),
    ):
        add_flags(
            commands.add_parser(
                name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
            )
        )
    return top


def _transect(command: ArgumentParser) -> None:
    command.add_argument("data", metavar="DATA", help="a file with a row per sample, or diabetes or goodrich")
    command.add_argument(
        "--out", metavar="DIR", default="dpm-output", help="where to write (default: dpm-output)"
    )

    column_flags(command)
    abundance_flags(command)

    add = command.add_argument_group("model").add_argument
    add("--equation", action="store_true", help="make f an equation of at most twelve columns")
    add("--max-columns", metavar="N", type=int, help="the most columns in the equation (default: 12)")
    add("--max-pairs", metavar="N", type=int, help="the most pairs of columns that interact (default: 4)")
    add("--link", choices=("auto", "identity", "exp", "floor"), help="what is done to the equation's sum")
    add("--rising", metavar="COL", help="columns with which the prediction may only rise", **LIST)
    add("--falling", metavar="COL", help="columns with which the prediction may only fall", **LIST)
    add("--missing-terms", action="store_true", help="let the equation use that a value is missing")
    add("--terms", metavar="N", type=int, help="make f an equation of at most N terms, such as 12")
    add("--orthogonal", action="store_true", help="keep f's coefficients from draining into g")
    add(
        "--one-pass",
        action=BooleanOptionalAction,
        help="fit f and then g, without iterating (default: tuned)",
    )
    add("--trees-on", choices=["residuals", "outcome"], help="what the trees are fitted to (default: tuned)")
    add("--promote", metavar="N", type=int, default=0, help="give f up to N hinges, steps and products")
    add("--rounds", metavar="N", type=int, help="boosting rounds (default: tuned)")

    add = command.add_argument_group("cross-validation").add_argument
    add("--points", metavar="N", type=int, default=15, help="points on the transect (default: 15)")
    add("--folds", metavar="N", type=int, default=5, help="default: 5")
    add("--repeats", metavar="N", type=int, help="default: until the result has settled, at most 10")
    add("--leave-out", metavar="COL", help="hold out each site or study in turn, in place of random folds")
    add("--nested", action="store_true", help="also repeat every choice inside outer folds")
    add("--seed", metavar="N", type=int, default=0, help="default: 0")
    add(
        "--protocol",
        choices=("whole", "stepwise"),
        default="whole",
        help="stepwise is the paper's, and leaks a little",
    )
    add("--full-grid", action="store_true", help="also score every pair of penalties")
    add("--jobs", metavar="N", type=int, default=-1, help="worker processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="send the folds to this Dask scheduler")
    add("--quiet", action="store_true", help="show no progress")
    file_flags(command)


def _model_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("model", metavar="MODEL", help="model.dpm, or another saved result, readable model or estimator")
    add(
        "--rule",
        choices=("balance", "sparse", "accurate"),
        help="the point of a saved result (default: balance)",
    )
    add("--point", metavar="N", type=int, help="in place of a rule, a point as the report numbers it")
    add("--readable", action="store_true", help="use f alone, which needs only its own columns")


def _validate(command: ArgumentParser) -> None:
    add = command.add_argument
    _model_flags(command)
    add("data", metavar="DATA", help="the new rows, with their outcomes")
    add("--out", metavar="DIR", default="dpm-validation", help="where to write (default: dpm-validation)")
    for flag in ("target", "time", "event", "start", "strata", "exposure", "id"):
        add(f"--{flag}", metavar="COL", help="default: as in training")
    add("--horizon", metavar="T", type=float, help="for survival (default: as in training)")
    add("--groups", metavar="COL", help="rows with the same value are resampled together")
    add("--weights", metavar="COL", help="the rows' relative weights")
    new_abundance_flags(command)
    file_flags(command)


def _export(command: ArgumentParser) -> None:
    _model_flags(command)
    command.add_argument(
        "--to",
        required=True,
        choices=("python", "r", "sql", "excel", "latex", "html", "xlsx", "card", "dpm"),
        help="a language; a calculator page or workbook; the points card; or f as a saved model",
    )
    command.add_argument(
        "--response", action="store_true", help="for sql and excel: give the risk or rate in place of f"
    )
    command.add_argument("--horizon", metavar="T", type=float, help="for survival (default: as in training)")
    command.add_argument(
        "--dialect", metavar="ENGINE", help="for sql: sqlite (default), duckdb or postgresql"
    )
    command.add_argument("--out", metavar="FILE", help="the file to write (default: standard output)")


def _predict(command: ArgumentParser) -> None:
    add = command.add_argument
    _model_flags(command)
    add("data", metavar="DATA", help="the new rows, or diabetes or goodrich")
    add("--out", metavar="FILE", help="the CSV file to write (default: standard output)")
    add("--id", metavar="COL", help="the column that names the rows (default: as in training)")
    add("--exposure", metavar="COL", help="for counts (default: the column used in training)")
    add(
        "--horizon",
        metavar="T",
        type=float,
        help="for survival, the time by which to give the risk (default: as in training)",
    )
    add("--strata", metavar="COL", help="for survival (default: the column used in training)")
    add(
        "--start",
        metavar="COL",
        help="for survival, give each row's risk from this time on (default: as in training)",
    )
    add(
        "--interval",
        metavar="LEVEL",
        type=float,
        help="add a range that holds this share of outcomes, such as 0.95",
    )
    add("--explain", action="store_true", help="add each column's contribution to f and to g")
    new_abundance_flags(command)
    file_flags(command)


def _reproduce(command: ArgumentParser) -> None:
    add = command.add_argument
    add("studies", metavar="STUDY", nargs="*", help=f"any of {', '.join(STUDIES)} (default: all)")
    add("--out", metavar="DIR", default="dpm-reproduction", help="where to write (default: dpm-reproduction)")
    add("--quick", action="store_true", help="few simulations and repeats: a check that it runs")
    add("--seed", metavar="N", type=int, default=0, help="default: 0")
    add("--jobs", metavar="N", type=int, default=-1, help="worker processes (default: one for each core)")
