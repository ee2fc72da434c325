"""Whether a case's text is fit to hand out, as far as that shows without understanding it."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from oracle.case import Case, Flag, Number, Verdict, close
from oracle.case.values import scalars
from oracle.grading.key import ProblemKey
from oracle.notation import NotationError, evaluate, read

_MATHS = re.compile(r"\$\$.+?\$\$|\$.+?\$|`.+?`", re.DOTALL)
_SOURCE = re.compile(
    r"\b(?:the|your|our) (?:lecture |class |course )?"
    r"(?:notes|text|textbook|paper|handout|slides|lecture)\b"
    r"|\b(?:the|this) exercise (?:prints|also|gives|leaves)|\bthe (?:\w+ )?listing\b"
    r"|\b(?:misprint|typo|errat)(?:s|ed|um|a)?\b|\bas printed\b"
    r"|\bprinted (?:in|model|problem|reading|formula|equation|value|weight|product)\b"
    r"|\b(?:exercise|example|theorem|lemma|proposition|section|chapter|figure|table|algorithm"
    r"|listing|page|slide) (?:[A-Z]\.)?\d+(?:\.\d+)*|§ ?\d+(?:\.\d+)*",
    re.IGNORECASE,
)
_EQUATION_NUMBER = re.compile(
    r"\b(?:equations?|eqs?\.|conditions?|constraints?|formula|in|from|by|use|using|see|of) "
    r"\((\d+(?:\.\d+)*)\)",
    re.IGNORECASE,
)
_REQUEST = re.compile(
    r"\?|\b(?:find|give|evaluate|compute|calculate|derive|determine|report|return|write|say"
    r"|choose|count|classify|estimate|decide|test|split|price|value|integrate|approximate)\b",
    re.IGNORECASE,
)
#: What asks for a whole solution, whichever quantities make it up.
_WHOLE = re.compile(
    r"\b(?:solve|solutions?|choices?|polic(?:y|ies)|plan|optimum|equilibrium|allocation"
    r"|(?:max|min|opt)imi[sz]er|steady state|paths?|demands|conditions|point|contract|portfolio"
    r"|consumes|classify|all|each|every)\b",
    re.IGNORECASE,
)
_YES_OR_NO = re.compile(r"^(?:Is|Are|Does|Do|Can|Could|Will|Would)\b.*\?|\b[Ss]ay (?:whether|if)\b")
_ESSAY = re.compile(
    r"(?:^|, (?:and )?)(?:show that|prove|explain|discuss|sketch|plot|compare|relate"
    r"|draw (?:a|the) (?:phase|graph|diagram))\b|^How do(?:es)? .* compare\b",
    re.IGNORECASE,
)
_IDLE_WORDS = {"the", "and", "its", "for", "that", "with", "from", "this", "where", "when"}
_INPUTS_COMPARED = 4


def wording_warnings(key: ProblemKey) -> list[str]:
    """Return a sentence for each flaw in what a student reads of this case."""
    case = key.case
    if not case.statement.strip():
        return ["The statement is empty."]
    found = [*_citations(case), *_unexplained(case), *_mismatches(case), *_given_away(key)]
    if re.search(r"(?:^|\n\n) {4}.*\$.+\$", case.statement):
        found.append("A paragraph of the statement is indented, so its maths is shown as code.")
    return found


def _citations(case: Case) -> Iterator[str]:
    texts = [
        ("The title", case.title),
        ("The statement", case.statement),
        *((f"The description of `{name}`", x.about) for name, x in case.specs.items()),
        *((f"The description of `{name}`", x.about) for name, x in case.outputs.items()),
        *(("A mistake's sentence", x.sentence) for x in case.mistakes),
        *(("A property's sentence", x.sentence) for x in case.properties),
    ]
    uncited = _EQUATION_NUMBER.sub("", case.statement)
    shown = re.findall(r"(?:\\tag\{|(?<![\w'])\()(\d+(?:\.\d+)*)[)}]", uncited)
    # A title that the author left out is made of the id.
    for where, text in texts[case.title == case.usual_title :]:
        prose = " ".join(_MATHS.sub("$", text).split())
        # In a title, a number in brackets counts the parts of an exercise.
        numbered = () if text is case.title else _EQUATION_NUMBER.finditer(prose)
        unseen = [x[0] for x in numbered if x[1] not in shown]
        if cited := [*_SOURCE.findall(prose), *unseen]:
            yield (
                f'{where} mentions "{cited[0]}", which a student may not have. '
                "State what is needed, and put the rest in instructor_note."
            )


def _unexplained(case: Case) -> Iterator[str]:
    text = " ".join([case.statement, *(x.about for x in case.outputs.values())])
    named = _symbols(text) | set(re.findall(r"\w+", _MATHS.sub(" ", text)))
    for name, spec in case.specs.items():
        if not spec.about and not {name, name.replace("_", "")} & named:
            yield f"The statement never names the parameter `{name}`. Say what it is, with about=."


def _symbols(text: str) -> set[str]:
    r"""Return the names in a text's code and LaTeX, where $\alpha_1$ is both alpha and alpha1."""
    found = set()
    for span in _MATHS.findall(text):
        if span.startswith("`"):
            found.update(re.findall(r"\w+", span))
            continue
        span = re.sub(r"\\(?:text|math\w+|operatorname)\{(\w+)\}", r"\\\1", span)
        for command, letter, index in re.findall(
            r"(?:\\([A-Za-z]+)|([A-Za-z]))(?:_(\{[^}]*\}|\\[A-Za-z]+|\w))?", span
        ):
            for name in {command or letter, (command or letter).removeprefix("var")}:
                found |= {name, name + re.sub(r"\W", "", index)}
    return found


def _terms(text: str) -> set[str]:
    """Return the symbols of a text, and the stems of its words."""
    words = re.findall(r"[^\W_]+", _MATHS.sub(" ", text))
    stems = {x.lower()[:4] if x[2:] else x for x in words if x.lower() not in _IDLE_WORDS}
    return stems - {"a", "at", "of", "in", "is", "to", "on", "as", "it", "by"} | _symbols(text)


def _sentences(text: str) -> list[str]:
    masked = _MATHS.sub(lambda maths: "$" * len(maths[0]), text)
    ends = [0, *(x.end() for x in re.finditer(r"[.?]\s+", masked)), None]
    return [" ".join(text[start:end].split()) for start, end in pairwise(ends)]


def _mismatches(case: Case) -> Iterator[str]:
    """Yield what is graded and not asked for, and what is asked for and cannot be graded."""
    sentences = _sentences(case.statement)
    asked = " ".join(filter(_REQUEST.search, sentences))
    terms = _terms(asked)
    unasked = [
        f"`{name}`"
        for name, output in case.outputs.items()
        if not terms & {name, name.replace("_", ""), *_terms(f"{name} {output.about}")}
    ]
    clauses = re.findall(r"(?:,? and|[,;.?])(?: |$)", _MATHS.sub("$", asked))
    # With a clause for each output, or with none recognised, the request just uses other words.
    if unasked and max(len(unasked), len(clauses)) < len(case.outputs) and not _WHOLE.search(asked):
        yield f"The statement does not ask for {', '.join(unasked)}, though that is graded."
    all_numbers = all(type(x.kind) is Number for x in case.outputs.values())
    has_verdict = any(isinstance(x.kind, Flag | Verdict) for x in case.outputs.values())
    for sentence in sentences:
        if (all_numbers and _YES_OR_NO.search(sentence)) or (
            not has_verdict and _ESSAY.search(sentence)
        ):
            yield f'No output holds the answer to "{sentence}"'


def _given_away(key: ProblemKey) -> Iterator[str]:
    case = key.case
    equations = [x.strip("$`").split("=") for x in _MATHS.findall(case.statement) if "=" in x]
    for name, output in case.outputs.items():
        answers = [x.answer[name] for x in key.examples]
        if isinstance(output.kind, Verdict) and len(set(answers)) == 1:
            if re.search(rf"\b{re.escape(answers[0])}\b", case.title, re.IGNORECASE):
                yield f'The title gives `{name}` away: it is always "{answers[0]}".'
        elif type(output.kind) is Number and not output.definition:
            for left, *_, right in equations:
                is_named = re.sub(r"\\text|[\W_]", "", left) == name.replace("_", "")
                if is_named and _is_the_key(key, name, right):
                    yield (
                        f"The statement gives `{name}` away, as {right.strip()}. "
                        "If that defines it, mark the output with definition=True."
                    )


def _is_the_key(key: ProblemKey, name: str, formula: str) -> bool:
    def value(p: Any) -> Any:
        return evaluate(read(formula.strip(" .,"), scalars(p)), scalars(p))

    # Only answers that differ tell a formula from a condition, such as "where $e = 0$".
    inputs = [*{round(abs(x.answer[name]), 9): x for x in key.examples}.values()][:_INPUTS_COMPARED]
    try:
        return len(inputs) > 1 and all(close(value(x.p), x.answer[name]) for x in inputs)
    except (NotationError, ArithmeticError, TypeError, ValueError):
        return False  # it is no formula in the parameters alone
