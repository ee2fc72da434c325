"""What a library's function does with the values that it is given, going by its name."""

import ast
import builtins
from collections.abc import Callable
from typing import Any

from .forbidden import FILLING, Use, surest
from .values import SOME, Value, combined, merged

#: What tells nothing of the numbers in a value.
SHAPES = ("len", "shape", "size", "ndim", "dtype", "zeros_like", "ones_like", "empty_like")
_CONTAINERS = ("dict", "list", "tuple", "array", "asarray", "copy", "deepcopy")
_FILL_AN_ARGUMENT = ("put", "heappush", "insort", "setattr", "fill_diagonal")


class Call:
    """A call's arguments. The `owner` is the object whose method is called, or the function."""

    def __init__(self, node: ast.Call, owner: Value, value_of: Callable[[ast.AST], Value]) -> None:
        self.name, self.owner, self._node = name_in(node.func), owner, node
        self._is_method = isinstance(node.func, ast.Attribute)
        self.is_builtin = not self._is_method and hasattr(builtins, self.name)
        self.given: list[Value] = []
        self.named = {x.arg: value_of(x.value) for x in node.keywords if x.arg}
        spread: list[Value] = []
        for argument in node.args:
            if isinstance(argument, ast.Starred):
                spread.append(value_of(argument.value))
            else:
                (spread or self.given).append(value_of(argument))
        spread += [value_of(x.value) for x in node.keywords if not x.arg]
        self.arguments = [*self.given, *self.named.values(), *spread]
        #: Any one of the arguments whose places are not known.
        self.rest = Value(merged(*spread).part(SOME).whole() if spread else None)

    def record(self) -> Value:
        """Return a container of the arguments, or a copy of the container that is the first."""
        if len(self.given) == 1 and self.given[0].parts:
            return Value(self.given[0].use, self.given[0].parts | self.named).marked(self.rest.use)
        if len(self.arguments) == len(self.given) == 1:
            return Value(self.given[0].use)
        return Value(self.rest.use, {**dict(enumerate(self.given)), **self.named})

    def of_library(self, use: Use | None, steering: Use | None) -> Value:
        """Return the result, and fill what the call fills. `use` is what the call itself ran."""
        name, owner = self.name, self.owner
        found = combined(self.arguments).marked(use)
        if self._is_method and name == "update" and (entries := self.record().parts):
            for label, entry in entries.items():
                owner.put(label, entry.marked(steering))
        elif self._is_method and name in (*FILLING, "appendleft"):
            entry = self.arguments[-1] if name == "append" and self.arguments else found
            owner.put(SOME, entry.marked(use).marked(steering))
        elif name in _FILL_AN_ARGUMENT and self.given:
            self.given[0].put(SOME, found.marked(steering))
        elif overwritten := self._overwritten():
            overwritten.use = surest([overwritten.use, found.whole(), steering])
        if use:
            return found.marked(owner.whole())
        if name in SHAPES:
            return Value()
        if self._is_method and name in ("get", "pop") and self.given:
            return owner.part(label_of(self._node.args[0])).marked(found.doubted().use)
        if self._is_method and name in ("values", "copy") and not self.arguments:
            return Value(owner.use, dict(owner.parts))
        if self._is_method and name == "items":
            return Value(None, {SOME: Value(None, {0: Value(), 1: owner.part(SOME)})})
        if not owner.whole():
            return self.record() if name in _CONTAINERS or name[:1].isupper() else found
        # A method may read only some parts of its object.
        return found.marked((owner.part(SOME) if self._is_method else owner).whole())

    def _overwritten(self) -> Value | None:
        if self._is_method and self.name in ("fill", "sort"):
            return self.owner
        is_in_place = self.name in ("at", "copyto") and self.given
        return self.given[0] if is_in_place else self.named.get("out")


def name_in(node: ast.AST) -> str:
    """Return the last name of `f` or `np.f`."""
    return getattr(node, "id", None) or getattr(node, "attr", "")


def label_of(index: ast.AST | None) -> Any:
    if isinstance(index, ast.Constant) and type(index.value) in (int, str):
        return index.value
    return SOME
