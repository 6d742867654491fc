"""The commands and their flags."""

import argparse
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from ttpbench.cli import inspecting, notebooks, searching
from ttpbench.methods import METHODS
from ttpbench.model.errors import InputError
from ttpbench.solve import CHECKPOINT_SECONDS
from ttpbench.version import __version__

_INSTANCE_HELP = "a benchmark such as NL8, or a file"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working when a later release adds a flag.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _build_parser()
    options, unknown = parser.parse_known_args(argv)
    options.for_jupyter = unknown
    if options.for_jupyter and options.command is not notebooks.lab_command:
        parser.error(f"unrecognized arguments: {' '.join(options.for_jupyter)}")
    return options


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ttpbench", description="The Traveling Tournament Problem.")
    parser.add_argument("--version", action="version", version=f"ttpbench {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, action: Callable[..., int], purpose: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=purpose, description=purpose)
        subparser.set_defaults(command=action)
        return subparser

    solve = command("solve", searching.solve_command, "find a short schedule, or the shortest")
    _add_instance(solve)
    solve.add_argument("--method", choices=METHODS, default="auto", help="default: auto")
    solve.add_argument("--seed", type=int, default=0, help="of the random choices; default: 0")
    solve.add_argument("--start", type=Path, metavar="FILE", help="a schedule to improve on")
    solve.add_argument("--trials", type=int, metavar="N", help="independent runs of a heuristic")
    _add_search(solve)

    bound = command("bound", searching.bound_command, "prove that no schedule is shorter")
    _add_instance(bound)
    bound.add_argument("--target", type=_distance, metavar="DISTANCE", help="the bound to prove")
    _add_search(bound)

    estimate = command("estimate", searching.estimate_command, "predict what a proof would cost")
    _add_instance(estimate)
    estimate.add_argument("--target", type=_distance, metavar="DISTANCE", help="the bound to prove")
    estimate.add_argument("--seed", type=int, default=0, help="of the sampling; default: 0")
    _add_params(estimate)
    _add_placement(estimate)

    check = command("check", inspecting.check_command, "validate a schedule and add it up")
    _add_instance(check)
    check.add_argument("schedule", metavar="SCHEDULE", type=Path, help="a file")

    info = command("info", inspecting.info_command, "show an instance, or list the benchmarks")
    _add_instance(info, nargs="?")
    info.add_argument("--out", type=Path, metavar="FILE", help="write the instance as RobinX .xml")

    reproduce = command(
        "reproduce", notebooks.reproduce_command, "regenerate the thesis's tables and figures"
    )
    reproduce.add_argument("names", nargs="*", metavar="NAME", help="as table_8_4; default: all")
    reproduce.add_argument(
        "--profile", choices=("smoke", "quick", "thesis"), default="quick", help="default: quick"
    )
    reproduce.add_argument(
        "--out", type=Path, metavar="DIR", help="default: results, results/smoke or results/thesis"
    )
    _add_placement(reproduce, dry_run="print the cost, and any job script")

    lab = command("lab", notebooks.lab_command, "open the workbench in JupyterLab")
    lab.add_argument("--dir", type=Path, help="for your notebooks; default: ~/ttpbench-notebooks")
    lab.epilog = "Other flags, such as --no-browser and --port=8890, go to JupyterLab."
    return parser


def _add_instance(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    parser.add_argument("instance", metavar="INSTANCE", nargs=nargs, help=_INSTANCE_HELP)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    rules = parser.add_argument_group("rules, which override those of the instance")
    rules.add_argument("--max-streak", type=int, metavar="K", help="games in a row at home or away")
    rules.add_argument("--allow-repeats", action="store_true", help="of a pairing, next round")
    rules.add_argument("--mirrored", action="store_true", help="the second half repeats the first")


def _add_search(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, help="stop after this long")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="RobinX .xml, .csv, .xlsx, .json or .txt"
    )
    parser.add_argument("--checkpoint", type=Path, metavar="PATH", help="save to, and resume from")
    parser.add_argument(
        "--checkpoint-every",
        type=float,
        default=CHECKPOINT_SECONDS,
        metavar="SECONDS",
        help=f"default: {CHECKPOINT_SECONDS}",
    )
    _add_params(parser)
    _add_placement(parser)


def _add_params(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--param",
        type=_parameter,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the method; may be repeated",
    )


def _add_placement(parser: argparse.ArgumentParser, dry_run: str = "print the job script") -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="default: one a core")
    parser.add_argument("--cluster", metavar="local|ADDRESS|FILE.yaml", help="run on dask")
    parser.add_argument("--dry-run", action="store_true", help=dry_run)
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def _distance(text: str) -> float:
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a plain number") from None


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    name = name.strip().replace("-", "_")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value
