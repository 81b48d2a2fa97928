"""The parameters that a cell declares, and the value that the text after -p stands for."""

import ast
import math
from contextlib import suppress
from typing import Any, NamedTuple

from ..common.notebooks import listed, switch

COMPUTED = ...  # in place of a default that is no plain value, such as 1 / 3
_PAPERMILL_WORDS = {"True": True, "False": False, "None": None}


class Parameter(NamedTuple):
    default: Any = COMPUTED
    annotation: str = ""

    def value(self, name: str, text: Any) -> Any:
        """The text as the annotated type, else as the default's, else as papermill reads it."""
        if self.default is None and text == "None":
            return None
        kind, _, inner = self.annotation.lower().removesuffix("]").partition("[")
        kind = kind or type(self.default).__name__
        if kind in ("list", "tuple"):
            examples = self.default if isinstance(self.default, list | tuple) else []
            items = listed(text)
            if examples and not items:
                raise ValueError(f"{name} must list at least one value, like {examples}")
            item = Parameter(examples[0] if examples else "", inner.partition(",")[0])
            return [item.value(name, entry) for entry in items]
        if kind == "bool":
            return switch(name, text)
        if kind == "str":
            return str(text)
        value = _as_papermill_reads(text)
        if kind not in ("int", "float"):
            return value
        finite = type(value) in (int, float) and math.isfinite(value)
        if not finite or (kind == "int" and self.annotation and value % 1):
            wanted = "a whole number" if kind == "int" else "a finite number"
            example = "" if self.default in (None, COMPUTED) else f", like {self.default}"
            raise ValueError(f"{name} must be {wanted}{example}; got {text!r}")
        return int(value) if kind == "int" and not value % 1 else float(value)


def declared(code: str) -> dict[str, Parameter]:
    """Every name that the code assigns to. The code is read, and not run."""
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # perhaps a line such as %matplotlib inline
        from IPython.core.inputtransformer2 import TransformerManager

        statements = ast.parse(TransformerManager().transform_cell(code)).body
    found: dict[str, Parameter] = {}
    for statement in statements:
        match statement:
            case ast.AnnAssign(target=ast.Name(name), annotation=annotation, value=value):
                found[name] = Parameter(_plain(value), ast.unparse(annotation).strip("'"))
            case ast.Assign(targets=[ast.Name(name)], value=value):
                found[name] = found.get(name, Parameter())._replace(default=_plain(value))
            case ast.Assign() | ast.If() | ast.Try():
                names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
                found |= {node.id: Parameter() for node in names if type(node.ctx) is ast.Store}
    return found


def _plain(value: Any) -> Any:
    with suppress(ValueError, TypeError):
        return ast.literal_eval(value)
    return COMPUTED


def _as_papermill_reads(text: Any) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(str(text))
    return _PAPERMILL_WORDS.get(text, text)
