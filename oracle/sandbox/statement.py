"""One top-level statement of a submission: what it is, and running it alone."""

import __future__

import ast
import copy
import dis
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from types import CodeType
from typing import Any

from .messages import is_placeholder, place, summary
from .syntax import SHELL

_DEFINITIONS = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef)
# Annotations are never evaluated, so one that names a missing library does no harm.
_FLAGS = __future__.annotations.compiler_flag
_FILLING = {"append", "extend", "insert", "update", "add", "sort", "fill"}
_NOTHING = compile("", "<string>", "exec")


@dataclass(frozen=True, eq=False)
class Statement:
    filename: str
    node: ast.stmt

    @property
    def place(self) -> str:
        return place(self.filename, self.node.lineno)

    @property
    def key(self) -> str:
        """The name by which the grader asks for this statement to be left out."""
        return f"{self.node.lineno}:{self.node.col_offset}:{self.filename}"

    @property
    def is_definition(self) -> bool:
        """Whether it only gives a name to something, and computes nothing."""
        if isinstance(self.node, ast.Assign | ast.AnnAssign):
            return isinstance(self.node.value, ast.Lambda) or not any(
                isinstance(part, ast.Call | ast.comprehension) for part in ast.walk(self.node)
            )
        return isinstance(self.node, _DEFINITIONS) or SHELL in self.code.co_names

    @property
    def is_instant(self) -> bool:
        """Whether it is a plain `def` or sets a constant, and so cannot take any time."""
        node = self.node
        if isinstance(node, ast.FunctionDef):
            return not (node.decorator_list or node.args.defaults or node.args.kw_defaults)
        if isinstance(node, ast.Assign) and {type(x) for x in node.targets} != {ast.Name}:
            return False
        return isinstance(node, ast.Expr | ast.Assign) and isinstance(node.value, ast.Constant)

    @property
    def is_placeholder(self) -> bool:
        return isinstance(self.node, ast.FunctionDef) and all(map(is_placeholder, self.node.body))

    @property
    def imports_all(self) -> bool:
        return isinstance(self.node, ast.ImportFrom) and self.node.names[0].name == "*"

    @cached_property
    def guarded(self) -> list["Statement"]:
        """The statements under it, if it is `if __name__ == "__main__":`."""
        if not isinstance(self.node, ast.If):
            return []
        test = self.node.test
        if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And):
            test = test.values[0]
        if not (isinstance(test, ast.Compare) and isinstance(test.ops[0], ast.Eq | ast.In)):
            return []
        words = {getattr(x, "id", None) or getattr(x, "value", None) for x in ast.walk(test)}
        if not {"__name__", "__main__"} <= words:
            return []
        return [part for node in self.node.body for part in split(self.filename, node)]

    @cached_property
    def code(self) -> CodeType:
        """The compiled statement. It is empty if compiling fails, which `execute` will report."""
        try:
            return self._compiled()
        except (SyntaxError, ValueError, RecursionError):
            return _NOTHING

    @cached_property
    def stored(self) -> set[str]:
        """The global names that it sets."""
        return _operands([self.code], "STORE_NAME", "STORE_GLOBAL")

    @cached_property
    def loaded(self) -> set[str]:
        """The global names that it reads, or that the functions in it will."""
        return _operands([self.code, *self.functions()], "LOAD_NAME", "LOAD_GLOBAL")

    def fills(self, name: str) -> bool:
        """Whether it changes the value of `name` in place, as `grid[i] = x` does."""
        return any(
            isinstance(x, ast.Subscript | ast.Attribute)
            and getattr(x.value, "id", None) == name
            and (isinstance(x.ctx, ast.Store) or getattr(x, "attr", None) in _FILLING)
            for x in ast.walk(self.node)
        )

    def functions(self) -> list[CodeType]:
        """The code of each function and class in it, at any depth."""
        found = [self.code]
        for code in found:
            found += [value for value in code.co_consts if isinstance(value, CodeType)]
        return found[1:]

    def execute(self, namespace: dict[str, Any]) -> str | None:
        """Run the statement, and return its error if it fails."""
        try:
            exec(self._compiled() if self.code is _NOTHING else self.code, namespace)
        except MemoryError:
            raise
        except BaseException as error:
            return summary(error)
        return None

    def undecorated(self) -> "Statement | None":
        """Return this definition without its decorators, such as `@jax.jit`, if it has any."""
        if not (isinstance(self.node, ast.FunctionDef | ast.ClassDef) and self.node.decorator_list):
            return None
        bare = copy.copy(self.node)
        bare.decorator_list = []
        return Statement(self.filename, bare)

    def _compiled(self) -> CodeType:
        module = ast.Module([self.node], type_ignores=[])
        return compile(module, self.filename, "exec", _FLAGS, True)


def split(filename: str, node: ast.stmt) -> Iterator[Statement]:
    """Yield the statement, or two for `import a, b`, so that a missing library takes no other."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            yield Statement(filename, ast.copy_location(ast.Import([alias]), alias))
    else:
        yield Statement(filename, node)


def _operands(codes: list[CodeType], *operations: str) -> set[str]:
    steps = (step for code in codes for step in dis.get_instructions(code))
    return {step.argval for step in steps if step.opname in operations}
