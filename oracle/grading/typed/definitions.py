"""Names that a student defines beside an answer: `S N(d1) - ..., where d1 = ...`."""

from collections.abc import Mapping, Sequence

from oracle.grading.typed.parts import Labelled, meant
from oracle.notation import NotationError, read
from oracle.notation.entries import Entry, with_definitions
from oracle.notation.tokens import declared
from oracle.notation.tree import Node, apply, substituted

MAX_DEFINITIONS = 30
#: What textbooks call the standard normal density, where the problem has no other use for them.
_DENSITIES = ("phi", "n")


class Definitions:
    """The names that one answer defines. They may replace `shorthands`, but not `parameters`."""

    def __init__(self, parameters: Sequence[str], shorthands: Mapping[str, str]) -> None:
        self._parameters = parameters
        self._entries = {name: Entry(text, name, text) for name, text in shorthands.items()}

    def split_off(self, text: str) -> str:
        """Keep the definitions that follow `where`, and return the text before them."""
        text, entries = with_definitions(text)
        for entry in entries:
            if entry.label:
                self._keep(entry.label, entry)
            # A reminder such as 0 < β < 1 does no harm, since the whole domain is tried anyway.
            elif "<" not in entry.text and ">" not in entry.text:
                raise NotationError(f'"{entry.text:.40}" defines no name', "Write: where d = ...")
        return text

    def add(self, labelled: Labelled) -> None:
        """Define each named part, so that the other parts may use it."""
        for name, part in labelled:
            if name and isinstance(part, str):
                self._keep(name, Entry(part, name, part))

    def unused(self, labelled: Labelled) -> Labelled:
        """The parts to which no other refers: the answers, as opposed to the steps toward them."""
        names = [*self._parameters, *(name for name, _ in labelled if name)]
        try:
            used = {x for _, part in labelled for x in read(part, names, one_number=True).symbols}
        except NotationError:
            return labelled
        return [(name, part) for name, part in labelled if name not in used]

    def tree(self, text: str, known: Sequence[str], one_number: bool) -> Node:
        """The text's tree, with every defined name written out."""
        text = self.split_off(text)
        if len(self._entries) > MAX_DEFINITIONS:
            raise NotationError(f"The answer defines more than {MAX_DEFINITIONS} names")
        return self._expanded(text, known, dict(self._entries), {}, one_number)

    def _keep(self, name: str, entry: Entry) -> None:
        if not meant(name, self._parameters):
            self._entries[declared(tuple(self._entries)).named(name) or name] = entry

    def _expanded(
        self,
        text: str,
        known: Sequence[str],
        left: dict[str, Entry],
        done: dict[str, Node],
        one_number: bool = True,
    ) -> Node:
        """Return the tree with its definitions written out. Each is used up, so none can recur."""
        names = [*known, *self._entries]
        densities = [name for name in _DENSITIES if not meant(name, names)]
        functions = [name for name, entry in self._entries.items() if entry.arguments]
        tree = read(
            text, names, functions=[*functions, *densities], labelled=True, one_number=one_number
        )
        mentioned = {node.value for node in tree.walk() if node.op in ("symbol", "call")}
        for name in sorted(mentioned - {*known}):
            if entry := left.pop(name, None):
                done[name] = self._expanded(entry.value, [*known, *entry.arguments], left, done)
        defined = {name: body for name, body in done.items() if name not in known}
        return substituted(self._called(tree, defined, known, densities), defined)

    def _called(
        self, tree: Node, bodies: dict[str, Node], known: Sequence[str], densities: list[str]
    ) -> Node:
        """The tree with each call of a defined function replaced by its value."""
        args = tuple(self._called(arg, bodies, known, densities) for arg in tree.args)
        if tree.op == "call" and tree.value in densities and len(args) == 1:
            return apply("normpdf", *args)
        if tree.op == "call" and tree.value in bodies:
            own = [meant(x, known) or x for x in self._entries[tree.value].arguments]
            if len(own) == len(args):
                return substituted(bodies[tree.value], dict(zip(own, args, strict=True)))
        return Node(tree.op, args, tree.value)
