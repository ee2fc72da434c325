"""Writes a page for each public package from its docstrings, to docs/api or a given folder."""

import ast
import builtins
import dataclasses
import doctest
import inspect
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from oracle.case import Case, Parameter

FOLDER = Path(__file__).parents[1] / "docs" / "api"
#: Each page's packages.
PAGES = {
    "oracle": ["oracle"],
    "case": ["oracle.case"],
    "families": ["oracle.families", "oracle.families.pricing", "oracle.families.stochastic"],
    "solvers": ["oracle.solvers", "oracle.solvers.stochastic", "oracle.solvers.stochastic.laws"],
}
INTRODUCTIONS = {
    "oracle": "Answers and checks. [Using answers and solvers](../answers-and-solvers.md) and\n"
    "[Checking your own work](../checking-your-work.md) introduce them.",
    "case": "The parts of a case's declaration. [Writing cases](../writing-cases.md) shows\n"
    "how they fit together. In a function that you supply, `p` holds the parameters' values,\n"
    "and `a` the answer.",
    "families": "Each family also takes the arguments of [`Case`](case.md#case).\n"
    "[Writing cases](../writing-cases.md#choosing-a-family) says which family suits an exercise.",
    "solvers": "The solvers beneath the cases, which work without one. The fields' pages, in\n"
    "[Using answers and solvers](../answers-and-solvers.md#solvers), show them at work.",
}


@dataclasses.dataclass(frozen=True)
class Entry:
    """A public function or class, with the parts of its docstring."""

    package: str
    name: str
    value: Any

    @property
    def _sections(self) -> tuple[str, str, str]:
        text, prompt, example = inspect.cleandoc(self.value.__doc__ or "").partition("\n\n>>>")
        prose, _, arguments = text.partition("\n\nArgs:\n")
        return prose, arguments, prompt.lstrip() + example

    @property
    def described(self) -> dict[str, str]:
        """The description of each argument, or of several under a key such as "low, high"."""
        found = re.findall(r"^ {4}(\w[\w, ]*): (.*(?:\n {8}.*)*)", self._sections[1], re.MULTILINE)
        return {names: " ".join(text.split()) for names, text in found}

    @property
    def is_family(self) -> bool:
        return isinstance(self.value, type) and Case in self.value.__mro__[1:]

    @property
    def arguments(self) -> list[inspect.Parameter]:
        """Those that a user passes, but for a family the fields of every case."""
        if not isinstance(self.value, type):
            return list(inspect.signature(self.value).parameters.values())
        if not self.described and not dataclasses.is_dataclass(self.value):
            return []  # the library makes it, or it takes nothing
        maker = (
            self.value.__new__ if self.value.__init__ is object.__init__ else self.value.__init__
        )
        _, *found = inspect.signature(maker).parameters.values()
        return [x for x in found if not (self.is_family and x.name in Case.__dataclass_fields__)]

    def gaps(self) -> list[str]:
        """Return what its docstring lacks, and the arguments that it names in error."""
        described = {name for names in self.described for name in names.split(", ")}
        taken = {x.name for x in self.arguments}
        inherited = set(Case.__dataclass_fields__) if self.is_family else set()
        wrong = sorted((taken ^ described) - inherited)
        return wrong if self._sections[2] else [*wrong, "an example"]

    def signature(self) -> str:
        if self.is_family or self.value is Case:
            return f"{self.name}(id, *, statement, ...)"
        plain = [x.replace(annotation=x.empty, default=_shown(x.default)) for x in self.arguments]
        return self.name + str(inspect.Signature(plain)).replace("Ellipsis", "...") if plain else ""

    def example(self) -> str:
        """Return the docstring's example, after the imports that its module spares it."""
        example = self._sections[2]
        code = ast.parse("".join(x.source for x in doctest.DocTestParser().get_examples(example)))
        imports: dict[str, list[str]] = {}
        while line := re.match(r">>> (?:from (\S+) )?import ([\w, ]+)\n", example):
            imports.setdefault(line[1] or "", []).extend(line[2].split(", "))
            example = example[line.end() :]
        for name in _free_names(code):
            source, imported = self._origin(name)
            imports.setdefault(source, []).append(imported)
        lines = [f">>> import {name}" for name in sorted(imports.pop("", []))]
        for source, names in sorted(imports.items()):
            lines.append(f">>> from {source} import {', '.join(sorted(names))}")
        return "\n".join([*lines, example])

    def _origin(self, name: str) -> tuple[str, str]:
        value = vars(sys.modules[self.value.__module__])[name]
        if isinstance(value, ModuleType):
            return "", name if value.__name__ == name else f"{value.__name__} as {name}"
        for package in (self.package, *(x for page in PAGES.values() for x in page), "sympy"):
            module = import_module(package)
            if name in module.__all__ and getattr(module, name) is value:
                return package, name
        raise LookupError(f"The example of {self.name} uses {name}, which is not public.")

    @property
    def summary(self) -> str:
        return self._sections[0].partition("\n\n")[0]

    def markdown(self) -> str:
        call = [f"`{signature}`"] if (signature := self.signature()) else []
        parts = [f"### {self.name}", *call, self._sections[0]]
        if self.described:
            rows = {_code(names.split(", ")): text for names, text in self.described.items()}
            parts.append(_table("Argument", rows))
        return "\n\n".join([*parts, f"```pycon\n{self.example()}\n```"])


def entries(package: str) -> Iterator[Entry]:
    module = import_module(package)
    for name in sorted(module.__all__, key=str.lower):
        value = getattr(module, name)
        is_ours = getattr(value, "__name__", "") == name and value.__module__.startswith("oracle.")
        if is_ours and not value.__module__.endswith(".released"):
            yield Entry(package, name, value)


def constants(package: str) -> dict[str, str]:
    """Return what each public symbol or constant means: its `about`, or the `#:` comment on it."""
    module, comments = import_module(package), {}
    source = Path(module.__file__)
    for path in sorted(source.parent.glob("*.py")) if source.stem == "__init__" else [source]:
        found = re.findall(r"^#: (.*)\n(\w[\w, ]*) = ", path.read_text("utf-8"), re.MULTILINE)
        comments |= {name: text for text, names in found for name in names.split(", ")}
    return {
        name: _about(value) if isinstance(value, Parameter) else comments.get(name, "")
        for name in sorted(module.__all__, key=str.lower)
        if not hasattr(value := getattr(module, name), "__name__")
    }


def page(name: str) -> str:
    parts = ["<!-- Written from the docstrings by `make generated`. -->"]
    shown: list[Entry] = []
    for package in PAGES[name]:
        parts.append(f"{'##' if shown else '#'} `{package}`")
        if not shown:
            parts.append(INTRODUCTIONS[name])
        before = len(shown)
        shown += [x for x in entries(package) if all(x.value is not y.value for y in shown)]
        index = {_link(x, shown): x.summary for x in shown[before:]}
        meanings = constants(package)
        for text in meanings.values():
            index[_code([x for x in meanings if meanings[x] == text])] = text
        parts += [_table("Name", index), *(x.markdown() for x in shown[before:])]
    return "\n\n".join(parts) + "\n"


def _about(parameter: Parameter) -> str:
    return f"The usual parameter for {parameter.spec.about}, by default {parameter.spec.default}."


def _link(entry: Entry, on_page: list[Entry]) -> str:
    """Return a link to its heading. GitHub numbers those that differ in case alone."""
    anchor = entry.name.lower()
    earlier = [x.name.lower() for x in on_page[: on_page.index(entry)]].count(anchor)
    return f"[`{entry.name}`](#{anchor}{f'-{earlier}' if earlier else ''})"


def _code(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(heading: str, rows: dict[str, str]) -> str:
    cells = {key: " ".join(text.split()).replace("|", r"\|") for key, text in rows.items()}
    lines = (f"| {key} | {text} |" for key, text in cells.items())
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *lines])


def _shown(default: Any) -> Any:
    """Return a default as a signature can show it, with no address of this process in it."""
    return ... if re.search(r" at 0x|<factory>", repr(default)) else default


def _free_names(code: ast.AST) -> set[str]:
    used, bound = set(), set(dir(builtins))
    for node in ast.walk(code):
        match node:
            case ast.Name(id=name, ctx=ast.Load()):
                used.add(name)
            case ast.alias(name=name, asname=alias):
                bound.add(alias or name)
            case (
                ast.Name(id=name)
                | ast.arg(arg=name)
                | ast.FunctionDef(name=name)
                | ast.ClassDef(name=name)
                | ast.ExceptHandler(name=str(name))
            ):
                bound.add(name)
    return used - bound


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else FOLDER
    for page_name in PAGES:
        (folder / f"{page_name}.md").write_text(page(page_name), encoding="utf-8")
