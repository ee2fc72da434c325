"""Finding cases in packs, importing no more than a question needs."""

import hashlib
import importlib
import importlib.util
import re
import sys
import tomllib
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from importlib.machinery import ModuleSpec
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from oracle.case.case import Case
from oracle.errors import DeclarationError, MissingPackError, OracleError, explain, suggestion
from oracle.kernel.precision import exact_work

PACK_FORMAT = 1
_OWN_PACKAGE = "_oracle_pack_"


@dataclass(frozen=True)
class Pack:
    package: str
    folder: Path
    installed: bool

    def files(self) -> list[Path]:
        """Return the pack's modules. A subfolder that is no package may hold submissions."""
        found, folders = list[Path](), [self.folder]
        for folder in folders:
            for path in folder.glob("[!.]*"):
                if path.suffix == ".py":
                    found.append(path)
                elif path.is_dir() and not path.is_symlink() and self._is_package(path):
                    folders.append(path)
        return sorted(found)

    def _is_package(self, folder: Path) -> bool:
        return self.installed or (folder / "__init__.py").is_file()

    def load(self, path: Path) -> ModuleType:
        parts = [x for x in path.with_suffix("").relative_to(self.folder).parts if x != "__init__"]
        return importlib.import_module(".".join([self.package, *parts]))


class Catalogue:
    """The installed packs, and any folders of the user's own."""

    def __init__(self, folders: Iterable[str | Path] = ()) -> None:
        own = dict.fromkeys(Path(folder).resolve() for folder in folders)
        installed = [pack for pack in _installed_packs() if pack.folder not in own]
        self.packs = [*installed, *map(_folder_pack, own)]
        #: A message, with file and line, for each module that could not be loaded.
        self.problems: list[str] = []
        self._loaded: set[Path] = set()
        self._broken: dict[Path, str] = {}
        self._cases: dict[str, list[Case]] = {}
        self._found: dict[str, Case] = {}

    def __getitem__(self, case_id: str) -> Case:
        if case_id not in self._found:
            with exact_work:
                self._found[case_id] = self._find(case_id)
        return self._found[case_id]

    def matching(self, pattern: str = "*") -> list[Case]:
        """Cases whose ids match a glob, in the order of their documents."""
        if not set(pattern) & set("*?["):
            return [self[pattern]]
        with exact_work:
            self._load()
        cases = [self._only(name) for name in self._cases if fnmatchcase(name, pattern)]
        if not cases and pattern != "*":
            raise OracleError(f'No case matches "{pattern}".{self._hint(pattern)}')
        return sorted(cases, key=reading_order)

    def own_cases(self) -> list[Case]:
        """Return the cases in the user's own folders, and load no installed pack for them."""
        with exact_work:
            self._load(own_only=True)
        return sorted(map(self._only, self._cases), key=reading_order)

    def _find(self, case_id: str) -> Case:
        self._load(mentioning=case_id)
        if case_id not in self._cases:
            self._load()
        if case_id in self._cases:
            return self._only(case_id)
        raise OracleError(f'No case "{case_id}".{self._why_absent(case_id)}')

    def _why_absent(self, case_id: str) -> str:
        own = [pack.folder for pack in self.packs if not pack.installed]
        written = (path for folder in own for path in sorted(folder.rglob("[!.]*.py")))
        for path in (path for path in [*self._broken, *written] if _mentions(path, case_id)):
            if path in self._broken:
                return f" {self._broken[path]}"
            if path not in self._loaded:
                return f" {path} names it, but only a subfolder with an __init__.py is loaded."
            return f" {path} names it, but does not bind it to a name, as in `case = ...`."
        # An id that is built from parts is mentioned nowhere, and may be in any broken module.
        broken = [x for path, x in self._broken.items() if any(map(path.is_relative_to, own))]
        return self._hint(case_id) + "".join(f" Also, {x}" for x in broken[:1])

    def _hint(self, asked: str) -> str:
        if near := suggestion(asked, self._cases):
            return near
        prefix, dot, _ = asked.partition(".")
        if dot and not any(fnmatchcase(name, f"{prefix}.*") for name in self._cases):
            return " For a case of your own, give its folder with --pack, or in `packs`."
        return ""

    def _only(self, case_id: str) -> Case:
        first, *others = self._cases[case_id]
        if others:
            places = " and ".join("{}, line {}".format(*case.origin) for case in (first, others[0]))
            raise DeclarationError(f'Two cases have the id "{case_id}": {places}.')
        return first

    def _load(self, mentioning: str | None = None, own_only: bool = False) -> None:
        for pack in (x for x in self.packs if not (own_only and x.installed)):
            for path in pack.files():
                if path in self._loaded:
                    continue
                if mentioning and pack.installed and not _mentions(path, mentioning):
                    continue
                self._loaded.add(path)
                try:
                    module = pack.load(path)
                except (Exception, SystemExit) as error:
                    problem = self._broken[path] = _located(error, path, pack.folder)
                    if problem not in self.problems:
                        self.problems.append(problem)
                    continue
                for case in _cases_in(vars(module).values()):
                    if case not in self._cases.setdefault(case.id, []):
                        self._cases[case.id].append(case)


def reading_order(case: Case) -> tuple[object, ...]:
    """Return a key that sorts cases as their documents do, with chapter 10 after chapter 9."""
    place = re.sub(r"\d+", lambda digits: digits[0].zfill(4), case.source.chapter)
    section = [int(number) for number in re.findall(r"\d+", case.source.section)[:2]]
    return case.id.partition(".")[0], case.source.document, place, section, case.origin


def _mentions(path: Path, case_id: str) -> bool:
    source = path.read_bytes() if path.is_file() else b""
    return any(f"{quote}{case_id}{quote}".encode() in source for quote in "\"'")


def _cases_in(values: Iterable[object]) -> Iterator[Case]:
    for value in list(values):
        if isinstance(value, Case):
            yield value
        elif isinstance(value, list | tuple):
            yield from (entry for entry in value if isinstance(entry, Case))


def _located(error: BaseException, path: Path, folder: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    places = [(f.filename, f.lineno) for f in frames if Path(f.filename).is_relative_to(folder)]
    file, line = places[-1] if places else (str(path), 1)
    cause = explain(error)
    if isinstance(error, SyntaxError):
        file, line, cause = error.filename or file, error.lineno or 1, f"SyntaxError: {error.msg}"
    if isinstance(error, ModuleNotFoundError) and (path.parent / f"{error.name}.py").is_file():
        cause += f". Within a pack, write `from .{error.name} import ...`."
    if isinstance(error, TypeError) and re.search(
        r"expression to float|no callable \w+ method", cause
    ):
        cause += ". In a formula, use SymPy's log, exp and sqrt, and not those of math or NumPy."
    return f"{file}, line {line}, could not be loaded: {cause}"


def fault_of_a_pack(error: BaseException) -> str | None:
    """The error with its file and line, if it came from code in a folder of the user's own."""
    own = (module for name, module in list(sys.modules.items()) if name.startswith(_OWN_PACKAGE))
    files = {getattr(module, "__file__", None) for module in own}
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"{x.filename}, line {x.lineno}" for x in frames if x.filename in files]
    return f"{places[-1]}: {explain(error)}" if places else None


@cache
def _installed_packs() -> list[Pack]:
    packs = []
    for module in sorted({entry.module for entry in entry_points(group="oracle.packs")}):
        spec = importlib.util.find_spec(module)
        if spec is None or not spec.submodule_search_locations:
            raise DeclarationError(f'The installed pack "{module}" is missing or is no package.')
        folder = Path(next(iter(spec.submodule_search_locations))).resolve()
        _check_format(folder)
        packs.append(Pack(module, folder, installed=True))
    return packs


def _folder_pack(folder: Path) -> Pack:
    if not folder.is_dir():
        raise MissingPackError(f"No pack folder {folder}.")
    _check_format(folder)
    # A package of its own lets the pack's modules import each other with `from . import`.
    package = f"{_OWN_PACKAGE}{hashlib.sha256(bytes(folder)).hexdigest()[:12]}"
    if package not in sys.modules:
        spec = ModuleSpec(package, None, is_package=True)
        spec.submodule_search_locations = [str(folder)]
        sys.modules[package] = importlib.util.module_from_spec(spec)
    importlib.invalidate_caches()
    return Pack(package, folder, installed=False)


def _check_format(folder: Path) -> None:
    manifest = folder / "pack.toml"
    if not manifest.is_file():
        return
    try:
        found = tomllib.loads(manifest.read_text("utf-8-sig")).get("format", PACK_FORMAT)
    except (ValueError, RecursionError) as error:
        raise DeclarationError(f"{manifest} is not valid TOML: {error}.") from None
    if found != PACK_FORMAT:
        raise DeclarationError(
            f"{manifest} has format {found!r}, and this release reads format {PACK_FORMAT}."
        )
