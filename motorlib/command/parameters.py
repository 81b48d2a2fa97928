"""The parameters that a cell declares, and the value that the text after -p stands for."""

import ast
import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

from ..common.notebooks import switch

COMPUTED = ...  # in place of a default that is no plain value, such as 1 / 3
_PAPERMILL_WORDS = {"True": True, "False": False, "None": None}
_LISTS = ("list", "tuple", "sequence", "iterable", "collection", "set")
_TEXTS = ("str", "path", "pathlike")


class Parameter(NamedTuple):
    default: Any = COMPUTED
    annotation: ast.expr | None = None

    def value(self, name: str, text: str) -> Any:
        """The text as the annotated type, else as the default's, else as papermill reads it."""
        types = _alternatives(self.annotation) or [(type(self.default).__name__, [])]
        if text == "None" and (self.default is None or "none" in dict(types)):
            return None
        # Of several types, a single value is tried first, and text last, since anything is text.
        types.sort(key=lambda one: (one[0] == "none", one[0] in _TEXTS, one[0] in _LISTS))
        *others, last = [one for one in types if one[0] != "none"] or types
        for kind, arguments in others:
            with suppress(ValueError):
                return self._as(kind, arguments, name, text)
        return self._as(*last, name, text)

    def _as(self, kind: str, arguments: list[ast.expr], name: str, text: str) -> Any:
        if kind in _LISTS:
            return self._as_list(arguments, name, text)
        if kind in ("int", "float"):
            return self._as_number(kind, name, text)
        if kind == "bool":
            return switch(name, text)
        if kind == "literal":
            choices = {str(choice): choice for choice in map(_plain, arguments)}
            if text.strip() not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}; got {text!r}")
            return choices[text.strip()]
        return text if kind in _TEXTS else _as_papermill_reads(text)

    def _as_list(self, arguments: list[ast.expr], name: str, text: str) -> list[Any]:
        examples = self.default if isinstance(self.default, list | tuple) else []
        items = [item.strip("'\"") for item in re.split(r"[\s,]+", text.strip("[]() ")) if item]
        if examples and not items:
            raise ValueError(f"{name} must list at least one value, like {examples}")
        if len(arguments) != len(items) or ast.unparse(ast.List(arguments)).endswith("...]"):
            arguments = arguments[:1] * len(items)  # or else each has its own, as in a tuple
        example = examples[0] if examples else COMPUTED
        types: list[Any] = arguments or [None] * len(items)
        return [Parameter(example, t).value(name, s) for t, s in zip(types, items, strict=True)]

    def _as_number(self, kind: str, name: str, text: str) -> float:
        value = _as_papermill_reads(text)
        finite = type(value) in (int, float) and math.isfinite(value)
        if not finite or (kind == "int" and self.annotation and value % 1):
            wanted = "a whole number" if kind == "int" else "a finite number"
            example = "" if self.default in (None, COMPUTED) else f", like {self.default}"
            raise ValueError(f"{name} must be {wanted}{example}; got {text!r}")
        return int(value) if kind == "int" and not value % 1 else float(value)


def _alternatives(annotation: ast.expr | None) -> list[tuple[str, list[ast.expr]]]:
    """The types that it allows: each with its name in lower case, and what its brackets hold."""
    arguments = []
    match annotation:
        case None:
            return []
        case ast.Constant(str(quoted)):
            with suppress(SyntaxError):
                return _alternatives(ast.parse(quoted.strip(), mode="eval").body)
        case ast.BinOp(left, ast.BitOr(), right):
            return _alternatives(left) + _alternatives(right)
        case ast.Subscript(annotation, inside):
            arguments = inside.elts if isinstance(inside, ast.Tuple) else [inside]
    kind = ast.unparse(annotation).rpartition(".")[2].lower()  # typing.List is list
    if kind == "optional":
        return [*_alternatives(arguments[0] if arguments else None), ("none", [])]
    if kind in ("union", "annotated", "final"):
        chosen = arguments if kind == "union" else arguments[:1]
        return [one for argument in chosen for one in _alternatives(argument)]
    return [(kind, arguments)]


def declared(code: str) -> dict[str, Parameter]:
    """Every name that the code assigns to. The code is read, and not run."""
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # perhaps a line such as %matplotlib inline
        from IPython.core.inputtransformer2 import TransformerManager

        code = TransformerManager().transform_cell(code)
        statements = ast.parse(code).body
    found: dict[str, Parameter] = {}
    for statement in statements:
        match statement:
            case ast.AnnAssign(target=ast.Name(name), annotation=annotation, value=value):
                found[name] = Parameter(_plain(value), annotation)
            case ast.Assign(targets=[ast.Name(name)], value=value):
                line = code.split("\n")[(statement.end_lineno or 0) - 1]
                comment = re.search(r"#\s*type:\s*(?!\s|ignore)((?: *[|,] *|\S)+)", line)
                earlier = found.get(name, Parameter()).annotation
                declares = ast.Constant(comment[1]) if comment else earlier
                found[name] = Parameter(_plain(value), declares)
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
