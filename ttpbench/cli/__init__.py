"""The command line: a thin layer over the library."""

import argparse
import io
import sys
import textwrap
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, NoReturn

from ttpbench.api import CHECKPOINT_SECONDS
from ttpbench.cli import inspecting, searching, status
from ttpbench.cli.streams import ForgivingStream, tell
from ttpbench.model import InputError
from ttpbench.model.errors import InputWarning
from ttpbench.solvers import SOLVERS
from ttpbench.version import __version__

_FORMATS = "RobinX .xml, .csv, .xlsx, .json, .txt, .html or .ics"

FAILED = 1
UNUSABLE_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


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
    options.arguments = sys.argv[1:] if argv is None else argv
    if options.for_jupyter and options.name != "lab":
        parser.error(f"unrecognized arguments: {' '.join(options.for_jupyter)}")
    return options


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ttpbench", description="The Traveling Tournament Problem.")
    parser.add_argument("--version", action="version", version=f"ttpbench {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, action: Callable[..., int], purpose: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=purpose, description=purpose)
        subparser.set_defaults(command=action, name=name)
        return subparser

    solve = command("solve", searching.solve_command, "find a short schedule, or the shortest")
    _add_instance(solve)
    methods = f"{', '.join(SOLVERS)}, or your own as module:function; default: auto"
    solve.add_argument("--method", default="auto", help=methods)
    solve.epilog = _describe_methods()
    solve.formatter_class = argparse.RawDescriptionHelpFormatter
    solve.add_argument("--seed", type=int, default=0, help="of the random choices; default: 0")
    solve.add_argument("--start", type=Path, metavar="FILE", help="a schedule to improve on")
    solve.add_argument("--keep", type=int, metavar="N", help="repair --start, leaving N rounds")
    solve.add_argument("--trials", type=int, metavar="N", help="independent runs of a heuristic")
    solve.add_argument("--nodes", type=int, metavar="N", help="stop after this much work")
    _add_search(solve)

    bound = command("bound", searching.bound_command, "prove that no schedule is shorter")
    _add_instance(bound)
    bound.add_argument("--target", type=_distance, metavar="DISTANCE", help="the bound to prove")
    bound.add_argument("--parts", type=int, metavar="N", help="which `verify` can each repeat")
    bound.add_argument("--start", type=Path, metavar="FILE", help="a schedule to prove optimal")
    _add_search(bound)

    verify = command("verify", searching.verify_command, "check a proof, and repeat some of it")
    verify.add_argument("proof", metavar="FILE", type=Path, help="as `bound --out` saves it")
    verify.add_argument("--sample", type=int, default=1, metavar="K", help="parts; default: 1")
    verify.add_argument("--seed", type=int, help="of the sample; default: a random one")
    _add_placement(verify)

    estimate = command("estimate", searching.estimate_command, "predict what a proof would cost")
    _add_instance(estimate)
    estimate.add_argument("--target", type=_distance, metavar="DISTANCE", help="the bound to prove")
    estimate.add_argument("--seed", type=int, default=0, help="of the sampling; default: 0")
    _add_params(estimate)
    _add_placement(estimate)

    progress = command("status", status.status_command, "show how far a checkpoint's run has come")
    progress.add_argument("checkpoint", metavar="CHECKPOINT", type=Path, help="a file")
    progress.add_argument("--json", action="store_true", help="print one JSON object")

    check = command("check", inspecting.check_command, "validate a schedule and add it up")
    _add_instance(check)
    check.add_argument("schedule", metavar="SCHEDULE", type=Path, help="a file")
    check.add_argument("--out", type=Path, metavar="FILE", help=f"convert it to {_FORMATS}")

    info = command("info", inspecting.info_command, "show an instance, or list the benchmarks")
    _add_instance(info, nargs="?")
    info.add_argument("--out", type=Path, metavar="FILE", help="write the instance as RobinX .xml")

    reproduce = command("reproduce", _in_notebooks, "regenerate the thesis's tables and figures")
    reproduce.add_argument("names", nargs="*", metavar="NAME", help="as table_8_4; default: all")
    profiles = "smoke", "quick", "full", "thesis"
    reproduce.add_argument("--profile", choices=profiles, default="quick", help="default: quick")
    reproduce.add_argument("--out", type=Path, metavar="DIR", help="default: reproduced/PROFILE")
    _add_placement(reproduce, dry_run="print the cost, and any job script")

    lab = command("lab", _in_notebooks, "open the workbench in JupyterLab")
    folder = "--dir", "--notebook-dir", "--ServerApp.root_dir"  # the others are Jupyter's names
    lab.add_argument(*folder, type=Path, help="for your notebooks; default: ~/ttpbench-notebooks")
    lab.epilog = "Other flags, such as --no-browser and --port=8890, go to JupyterLab."
    return parser


def _in_notebooks(options: argparse.Namespace) -> int:
    from ttpbench.cli import notebooks  # it loads pandas and dask

    return int(getattr(notebooks, f"{options.name}_command")(options))


def _add_instance(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    parser.add_argument("instance", metavar="INSTANCE", nargs=nargs, help="a benchmark or a file")
    parser.add_argument("--teams", metavar="A,B,...", help="take only these, by name")
    parser.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode, as cp1250")
    roles = "of a list of games or places, by heading or number, as home=Host,away=3"
    parser.add_argument("--columns", default="", metavar="ROLE=COLUMN,...", help=roles)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--rules", type=Path, metavar="FILE", help="a league's, as YAML or JSON")
    title = "rules, which override those of the instance"
    rules = parser.add_argument_group(title, argument_default=argparse.SUPPRESS)
    rules.add_argument("--max-streak", type=int, metavar="K", help="games in a row at home or away")
    repeats = "two teams may meet in consecutive rounds"
    rules.add_argument("--allow-repeats", dest="no_repeat", action="store_false", help=repeats)
    rules.add_argument("--mirrored", action="store_true", help="the second half repeats the first")


def _add_search(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, help="stop after this long")
    parser.add_argument("--out", type=Path, metavar="FILE", help=_FORMATS)
    parser.add_argument("--checkpoint", type=Path, metavar="PATH", help="save to, and resume from")
    parser.add_argument(
        "--checkpoint-every",
        type=float,
        metavar="SECONDS",
        default=CHECKPOINT_SECONDS,
        help="default: %(default)s",
    )
    parser.add_argument("--submit", action="store_true", help="queue the driver too, as a job")
    parser.add_argument("--job-started", type=float, help=argparse.SUPPRESS)  # by such a job
    _add_params(parser)
    _add_placement(parser)


def _add_params(parser: argparse.ArgumentParser) -> None:
    meaning = "an option of the method; may be repeated"
    parser.add_argument("--param", action="append", default=[], metavar="NAME=VALUE", help=meaning)


def _describe_methods() -> str:
    lines = ["methods, and the defaults of their --param options:"]
    for name, solver in SOLVERS.items():
        options = fields(solver.params) if is_dataclass(solver.params) else ()
        defaults = " ".join(f"{option.name}={option.default}" for option in options)
        rules = ", ".join(sorted(solver.rules))
        about = f"{name}: up to {solver.most_teams} teams; honours {rules}"
        lines += textwrap.wrap(about, 78, initial_indent="  ", subsequent_indent="      ")
        lines += textwrap.wrap(defaults, 78, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def _add_placement(parser: argparse.ArgumentParser, dry_run: str = "print the job script") -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="default: one a core")
    parser.add_argument("--cluster", metavar="local|ADDRESS|FILE.yaml", help="run on dask")
    parser.add_argument("--dashboard", action="store_true", help="open dask's, on loopback")
    parser.add_argument("--dry-run", action="store_true", help=dry_run)
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def _distance(text: str) -> float:
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a plain number") from None


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # team names, in an ASCII terminal
    output = ForgivingStream(sys.stdout)
    remarks = ForgivingStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(remarks), warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        exit_code = _run(argv)
        output.flush()
        remarks.flush()
        if isinstance(output.error, BrokenPipeError):
            return BROKEN_PIPE
        if output.error:
            tell(f"cannot print the answer: {output.error.strerror}")
        return exit_code or (FAILED if output.error else 0)


def _run(argv: Sequence[str] | None) -> int:
    try:
        options = parse(argv)
        return int(options.command(options))
    except InputError as error:
        tell(str(error))
        return UNUSABLE_INPUT
    except MemoryError:
        tell("the memory ran out")
        return FAILED
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
