"""The `ecgrepro` command. Subcommands are imported only when they run, so that --help is quick."""

import argparse
import atexit
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from ecgrepro import __version__
from ecgrepro.errors import InputError


def build_parser() -> argparse.ArgumentParser:
    description = "Replications of five ECG papers. Research software, not a medical device."
    parser = argparse.ArgumentParser(prog="ecgrepro", description=description)
    parser.add_argument("--version", action="version", version=f"ecgrepro {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        own.add_argument("--rate", type=float, metavar="HZ", help="the sampling rate of files that state none")
        own.add_argument("--units", metavar="UNIT", help="V, mV or uV, for files that state none")
        return own

    run = command("run", "run the workflow in this folder")
    run.usage = "%(prog)s [TARGET] [--cohort TABLE] [options] [Snakemake options]"
    run.epilog = "TARGET is all (the default), demo, a study, cohorts, sweep or check. Other options go to Snakemake."
    run.add_argument("--cohort", type=Path, metavar="TABLE", help="run on this CSV, TSV or xlsx table alone")
    run.add_argument("--encoding", help="the code page of a cohort table that is not Unicode, such as cp1256")
    run.add_argument(
        "--configfile",
        "--configfiles",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="settings to lay over the defaults",
    )
    for flag, pair, summary in (
        ("--column", "NAME=HEADING", "which column of the table is the file, subject or label, as in label=Side"),
        ("--label", "TYPED=LABEL", "what a label in the table stands for, as in mitral=left"),
    ):
        run.add_argument(flag, f"{flag}s", type=_pairs, action="extend", default=[], metavar=pair, help=summary)
    run.add_argument("--keep-unfit", action="store_true", help="also score records that fail a premise of the method")
    run.add_argument("--verbose", action="store_true", help="show Snakemake's own output")
    run.add_argument("--resume", action="store_true", help="finish a run that was killed")

    lead_names: dict[str, Any] = {
        "type": _lead_names,
        "metavar": "I,II,...",
        "help": "for files that cannot tell: a name for each channel in order, or the labels of those to read",
    }
    run.add_argument("--lead-names", **lead_names)

    cohort = command("cohort", "write a starter cohort table from a folder of recordings")
    cohort.add_argument("folder", type=Path, metavar="FOLDER")
    cohort.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("cohort.csv"),
        metavar="TABLE",
        help="default: cohort.csv; or .tsv, .xlsx",
    )

    inspect = command("inspect", "print and plot a recording's leads, quality, beats, intervals and axes")
    vcg = command("vcg", "write a recording's time vectorcardiogram as an interactive page")
    for own, default in ((inspect, "NAME.inspect.png"), (vcg, "NAME.vcg.html; a name ending in .npy gets the array")):
        own.add_argument("file", type=Path, metavar="FILE")
        own.add_argument("-o", "--output", type=Path, metavar="PATH", help=f"default: {default}")
        own.add_argument("--start", type=float, default=0.0, metavar="S", help="where the drawing starts (default: 0)")
        own.add_argument("--seconds", type=float, default=10.0, metavar="S", help="how much is drawn (default: 10)")
    vcg.add_argument("--lead-names", **lead_names)
    inspect.add_argument("--lead-names", "--leads", **lead_names)
    vcg.add_argument("--leads", nargs=2, metavar="LEAD", help="the two frontal leads to use")

    episodes = command("episodes", "print a TSV of the episodes of atrial fibrillation in Holter recordings")
    episodes.add_argument("files", nargs="+", metavar="FILE", help="a signal, beat times, or a folder of either")
    episodes.add_argument("--lead-names", "--leads", **lead_names)
    episodes.add_argument(
        "--annotations", action="store_true", help="take the episodes from each WFDB record's own rhythm annotations"
    )
    episodes.add_argument("--review", action="store_true", help="add a column that says which times are unsure")
    episodes.add_argument("--plot", type=Path, metavar="PNG", help="draw each recording's intervals and episodes")
    episodes.add_argument(
        "--cohort", metavar="STUDY", help="write the labelled stretches of af_termination or paf_prediction"
    )
    episodes.add_argument(
        "-o", "--output", type=Path, metavar="TABLE", help="for --cohort; default: cohort.csv; or .tsv, .xlsx"
    )

    predict = command("predict", "print a TSV of each file's label, score and doubts")
    predict.add_argument("study", metavar="STUDY", help="af_termination, paf_prediction, wpw_side or fat_focus")
    predict.add_argument("files", nargs="+", metavar="FILE")
    predict.add_argument("--lead-names", "--leads", **lead_names)
    predict.add_argument("--method", help="paper, best, rule, or one that you have added; default: paper")
    predict.add_argument(
        "--every", type=float, metavar="SECONDS", help="score a long record this often, with a time column"
    )
    predict.add_argument("--start", type=float, default=0.0, metavar="S", help="leave out what comes before this time")
    predict.add_argument("--seconds", type=float, metavar="S", help="use this much, from --start on (default: all)")
    predict.add_argument("--keep-unfit", action="store_true", help="print the label even where it is not applicable")
    predict.add_argument(
        "--plot", type=Path, metavar="PNG", help="draw the signal that each answer rests on; with --every, the scores"
    )
    for edge in ("start", "end"):
        predict.add_argument(
            f"--p-{edge}", type=float, metavar="S", help=f"for fat_focus, where a clear P wave {edge}s"
        )
    predict.add_argument("--cohort", metavar="NAME", help="the training cohort, when several have been run")
    predict.add_argument("--model", type=Path, metavar="PATH", help="a model file, instead of one under results/")
    predict.add_argument(
        "--allow-surrogate", action="store_true", help="accept a model trained on simulated or stand-in data"
    )
    return parser


def _lead_names(typed: str) -> list[str]:
    from ecgrepro.io.leads import split_names

    return split_names(typed)


def _pairs(typed: str) -> list[tuple[str, str]]:
    """'a=b', or 'a=b,c=d'. A comma with no '=' after it is part of a heading."""
    parts = [part.partition("=") for part in re.split(r",(?=[^,=]*=)", typed)]
    if not all(left.strip() and right.strip() for left, _, right in parts):
        raise argparse.ArgumentTypeError(f"'{typed}' needs a word on each side of '='")
    return [(left.strip(), right.strip()) for left, _, right in parts]


def main(argv: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # spares a last walk over every imported object
    parser = build_parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    arguments.others = others
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that cannot show a name
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: print(f"warning: {message}", file=sys.stderr)
        try:
            return int(import_module(f"ecgrepro.commands.{arguments.command}").main(arguments))
        except BrokenPipeError:  # as in `ecgrepro predict ... | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (InputError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
        except MemoryError:
            print("error: not enough memory for this recording", file=sys.stderr)
        except KeyboardInterrupt:
            return 130
    return 1
