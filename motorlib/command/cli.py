"""The `motorlib` command."""

import argparse
import io
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .. import __version__
from ..common.files import user_path
from ..common.parallel import cores
from . import bundle

#: For the default of -j. A container may show many cores, and have the time and memory of few.
MOST_AT_ONCE = 4
EXAMPLES = """examples:
  motorlib build                                    every figure, in build/figures
  motorlib build 05 -p alpha_values 2,20 --out try  one notebook, with other entry rates
  motorlib build my_copy.ipynb --out mine           a notebook that you edited
  motorlib build 09 -p motor mine.toml -p data trap.csv --out report --html
"""


def _parser() -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="motorlib",
        description="Redraw the figures of arXiv:1306.6101, or study a motor of your own.",
        epilog=EXAMPLES,
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"motorlib {__version__}")
    listing = "".join(f"  {path.stem}\n      {_parameters(path)}\n" for path in bundle.choose([]))
    build = parser.add_subparsers(dest="command", required=True).add_parser(
        "build",
        help="run the notebooks and save their figures",
        description="Run notebooks with papermill. Old results are replaced only if all succeed.",
        epilog=f"notebooks and their parameters:\n{listing}\n{EXAMPLES}",
        formatter_class=raw,
    )
    add = build.add_argument
    add(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="a name, a number or a path (default: all)"
    )
    add(
        "--out",
        default="build",
        metavar="DIR",
        help="gets figures/ and notebooks/ (default: build)",
    )
    add(
        "-p",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        dest="given",
        help="set a parameter in each chosen notebook that has it; write a list as 5,50",
    )
    add(
        "-j",
        type=int,
        default=min(cores(), MOST_AT_ONCE),
        metavar="N",
        help=f"notebooks at a time (default: one for each core, and at most {MOST_AT_ONCE})",
    )
    add("--html", action="store_true", help="also write each notebook as a page, in DIR/html")
    add("--timeout", type=int, default=21600, metavar="S", help="for one cell (default: 6 hours)")
    return parser


def _parameters(notebook: Path) -> str:
    try:
        return ", ".join(bundle.parameters(notebook))
    except (ValueError, OSError):
        return "(cannot be read; building it says why)"


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # The space keeps argparse from taking a value such as -1e-3 or -1,-3 for an option.
    for k in range(2, len(words)):
        if words[k - 2] == "-p" and re.match(r"-([0-9.]|$)", words[k]):
            words[k] = f" {words[k]}"
    parser = _parser()
    options, rest = parser.parse_known_args(words)
    if any(word.startswith("-") for word in rest):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    from .build import build
    from .execute import NotebookError

    try:
        if min(options.j, options.timeout) < 1:
            raise ValueError(
                f"-j and --timeout must be 1 or more, got {options.j} and {options.timeout}"
            )
        out = user_path(options.out)
        with _ended_like_ctrl_c(), _any_letter_printed():
            names = options.notebooks + rest
            build(names, out, options.given, options.j, options.timeout, options.html)
    except NotebookError as error:
        print(f"motorlib: {error}\nNo figure was changed.", file=sys.stderr)
        return 1
    except (ValueError, OSError) as error:
        print(f"motorlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        print("motorlib: interrupted", file=sys.stderr)
        return 128 + (interrupt.args[0] if interrupt.args else signal.SIGINT)
    return 0


@contextmanager
def _any_letter_printed() -> Iterator[None]:
    """A log on Windows cannot hold Greek letters."""
    with ExitStack() as undo:
        if isinstance(sys.stdout, io.TextIOWrapper):
            undo.callback(sys.stdout.reconfigure, errors=sys.stdout.errors)
            sys.stdout.reconfigure(errors="backslashreplace")
        yield


@contextmanager
def _ended_like_ctrl_c() -> Iterator[None]:
    """Clean up also when a batch system, or `kill`, ends the program."""

    def interrupt(number: int, frame: object) -> None:
        raise KeyboardInterrupt(number)

    if threading.current_thread() is not threading.main_thread():  # which alone gets signals
        yield
        return
    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
