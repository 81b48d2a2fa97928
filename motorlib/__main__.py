"""The `motorlib` program: `cli.main`, in a process that runs nothing else."""

import sys

from .command.cli import main


def program() -> int:
    # If jsonschema finds this package, which comes with JupyterLab, it spends two seconds on
    # grammars for web addresses. No notebook is checked against those, so let it seem absent.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    return main()


if __name__ == "__main__":
    raise SystemExit(program())
