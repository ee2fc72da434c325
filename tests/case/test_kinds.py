import json

import pytest

from oracle.case import (
    Array,
    Count,
    Direction,
    Flag,
    Function,
    Maybe,
    Number,
    Ordered,
    Record,
    Unordered,
    Values,
    Verdict,
)
from oracle.case.kinds.kind import Tolerance, UnreadableError
from oracle.case.kinds.storage import kind_from_json, kind_to_json
from oracle.sandbox.plain import from_plain, to_plain

P = Values({"a": 2.0})
EXTREMUM = Verdict("maximum", "minimum", "saddle")
POINTS = Unordered(Record(x=Number(), verdict=EXTREMUM))
DOUBLING = Function("t", over=(0, 3))

# A kind, its key, answers that are the same, and answers that are not.
TABLE = [
    (Number(), 0.5, [0.5000001, [[0.5]], "1/a"], [0.50001, -0.5, [0.5, 0.5], None]),
    (Count(), 10**7, [1e7], [10**7 + 1]),
    (Array(), [1, 2], [[[1], [2]], (1.0, 2.0)], [[2, 1], [1, 2, 0], [1, [2, 3]]]),
    (Array(), [[1, 2], [3, 4]], [[[1, 2], [3, 4]]], [[[1, 3], [2, 4]], [1, 2, 3, 4]]),
    (Direction(), [1, 2], [[-0.5, -1], [1j, 2j]], [[2, 1], [0, 0]]),
    (Unordered(), [1, 2j, -2j], [[-2j, 1, 2j], [1, 1, 2j, -2j]], [[1, 2j], [1, 2j, -2j, 0]]),
    (Unordered(repeats=True), [1, 1, 2], [[2, 1, 1]], [[1, 2], [1, 2, 2]]),
    (Ordered(Flag()), [1, 0], [[True, "no"]], [[0, 1], [1]]),
    (EXTREMUM, "maximum", ["max", "Local Max.", "a strict local maximum"], ["min", "not a max", 1]),
    (POINTS, [(1, "minimum")], [[{"verdict": "min", "x": 1}], (1, "min")], [[(1, "max")], []]),
    (Maybe(), None, [None, float("nan"), "none"], [0]),
    (Maybe(), 0, [0.0], [None]),
    (DOUBLING, lambda t: 2 * t, [lambda t: t + t, "a t", ([0, 3], [0, 6])], [lambda t: t * t, 2]),
]


def accepts(kind, key, answer):
    try:
        got = kind.read(from_plain(to_plain(answer, kind.probes(P))), P)
    except UnreadableError:
        return False
    return kind.same(got, kind.adopt(key, P), Tolerance(1e-6, 1e-12))


@pytest.mark.parametrize("is_stored", [False, True], ids=["declared", "stored in a kit"])
@pytest.mark.parametrize(("kind", "key", "same", "other"), TABLE)
def test_kind_accepts_every_right_form_and_no_other(kind, key, same, other, is_stored):
    if is_stored:
        kind = kind_from_json(json.loads(json.dumps(kind_to_json(kind, [P]))), [P])
    assert [answer for answer in same if not accepts(kind, key, answer)] == []
    assert [answer for answer in other if accepts(kind, key, answer)] == []
