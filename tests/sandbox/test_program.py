"""Notebooks and scripts as people write them. In each, f(3) should be 6."""

import json
import sys
from importlib.util import find_spec

import pytest

from oracle.sandbox import Call, Sandbox, confinement

F = "def f(x):\n    return 2 * x\n"
USES_K = "def f(x):\n    return k * x\n"
STARTER = 'def f(x):\n    """Twice."""\n    raise NotImplementedError\n'
GUARD = 'if __name__ == "__main__":\n'
COLAB = "# Commented out IPython magic to ensure Python compatibility.\n"
BESIDE = {
    "tools.py": "k = 2\n" + GUARD + "    raise SystemExit\n",
    "my lib/more tools.py": F,
    "first.ipynb": ["%run tools", "%run first.ipynb", USES_K],
    "oracle.py": F,
    "submission.py": F,
    "data.csv": "2",
}


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox() as warm:
        warm.confine(timeout=20, memory_mb=500)
        yield warm


def encoded(work):
    """A script, or a notebook of a list of cells. A cell that starts with `text:` is Markdown."""
    if isinstance(work, str):
        return work.encode()
    kinds = {True: "markdown", False: "code"}
    cells = [{"cell_type": kinds[x.startswith("text:")], "source": x} for x in work]
    return json.dumps({"cells": cells}).encode()


def called(sandbox, work, **options):
    """Return f(3) or what is said in its place, the notes, and the names that were reused."""
    entry = "work.py" if isinstance(work, str) else "work.ipynb"
    files = {name: encoded(text) for name, text in {entry: work, **BESIDE}.items()}
    with sandbox.open(entry, files) as session:
        batch = session.call("f", [Call({"x": 3}, **options)], 20)
    said = [outcome.error or outcome.value for outcome in batch.outcomes] or [batch.message]
    return said[0], " ".join(session.notes), batch.reused


WORKING = {
    "run": ["%run tools.py", USES_K],
    "run with options": ['%run -i "my lib/more tools.py" 5'],
    "run from the student's disk": [r"%run C:\Users\me\tools.py", USES_K],
    "run a notebook": ["%run ./first.ipynb"],
    "run in a branch": ["if True:\n    %run tools.py\n" + USES_K],
    "cd": ["%cd /content/drive", "%cd 'my lib'", "%run 'more tools'"],
    "writefile": ["%%writefile lib/new.py\n" + F, "from lib.new import f"],
    "writefile again": [
        "%%file new.py\nk = 5",
        "import new",
        "%%writefile -a new.py\nk = 2\n" + USES_K,
        "from new import f",
    ],
    "writefile of data": ["%%writefile k.txt\n2", "k = int(open('k.txt').read())", USES_K],
    "pylab": [
        "e = 1\n%pylab inline",
        "def f(x):\n    return max(sum(ones((x, 2))), 0) * sum(e for _ in 'a') * np.sign(x)",
    ],
    "python prompts": [">>> k = 2\n>>> def f(x):\n...     return k * x\n...\n>>> f(1)\n2"],
    "ipython prompts": "In [1]: k = 2\n\nIn [2]: def f(x):\n   ...:     return k * x\n   ...:\n\n"
    "In [3]: f(1)\nOut[3]: 2\n",
    "doctest": 'def f(x):\n    """\n    >>> f(1)\n    2\n    """\n    return 2 * x',
    "code fence": f"```python\n{F}```\n",
    "colab": f'"""Let $\\xi$ be $\\underline x$."""\n\n!pip install x\n\n{COLAB}# %run tools.py\n'
    f"if k:\n#   %cd here\nprint('%d'\n#       % k)\n\n{COLAB}# %%time\n# def f(x):\n# \n"
    '#     return k * x\n\n"""The end"""\n',
    "colab writefile": f"{COLAB}# %%writefile new.py\n# def f(x):\n#     return 2 * x\n\n"
    "from new import f",
    "nbconvert": "get_ipython().run_line_magic('matplotlib', 'inline')\n"
    "get_ipython().system('ls')\nget_ipython().run_line_magic('run', 'tools.py')\n"
    f"get_ipython().run_cell_magic('time', '', {USES_K!r})",
    "import under the guard": "def f(x):\n    return np.sqrt(4) * x\n"
    f"{GUARD}    import absent, numpy as np\n    input()",
    "import * under the guard": f"f = lambda x: sqrt(4) * x\n{GUARD}    from math import *",
    "definitions under the guard": f"{STARTER}{GUARD}    import math\n    k = math.sqrt(4)\n"
    "    def f(x):\n        return k * x\n    slow = input()",
    "filled under the guard": f"f = lambda x: sum(P) * x\n{GUARD}    P = [0]\n    P[0] = 1\n"
    "    P.append(1)\n    P.index(5)",
    "guard in the middle": f"{GUARD}    import math\nk = math.sqrt(4)\n{USES_K}",
    "guard replaces nothing": f"k = 2\n{USES_K}{GUARD}    k = 5\n    def f(x): return 0",
    "own oracle": "from oracle import f",
    "all of own oracle": "from oracle import *",
    "own submission": ["from submission import f"],
    "copy2": f"import shutil\nk = int(open(shutil.copy2('data.csv', 'b.csv')).read())\n{USES_K}",
    "sqlite": "import sqlite3\nfor mode in 'delete', 'wal':\n    db = sqlite3.connect(mode)\n"
    "    db.executescript(f'pragma journal_mode={mode}; create table t as select 2; vacuum')\n"
    f"    [[k]] = sqlite3.connect(mode).execute('select * from t')\n{USES_K}",
    "other arguments later": [F, "def f(x, y):\n    return 0"],
    "mended later": ["def f(x):\n    return 0", F],
    "starter below": [F, STARTER],
    "hidden by a library": [F, "import math\nmath.f = math.sqrt\nfrom math import *"],
    "name of a file reused": "def g(): return out\nout = open('k', 'w')\nout.write('2')\n"
    f"out = open('k')\nk = int(out.read())\n{USES_K}",
}


@pytest.mark.parametrize("name", WORKING)
def test_what_works_in_jupyter_works_without_a_note(sandbox, name):
    assert called(sandbox, WORKING[name])[:2] == (6, "")


@pytest.mark.parametrize(
    "work",
    [
        ["k = 2", USES_K, "k = 50"],
        ["k = 2", USES_K, "del k"],
        [USES_K, "k = 2", "for k in range(9): pass"],
        ["k = 7", USES_K, "k = 2", "f(1)", "k = 50", "f(1)"],
        ["k = 2", "class A:\n    def g(self, x): return k * x", "f = lambda x: A().g(x)", "k = ''"],
        ["def k(x): return 2", "def f(x): return k(x) * x", "def k(x, y): return 5"],
        ["def k(): return 2", "def f(x): return k() * x", "k = k()", "def f(x, y): return 0"],
    ],
    ids=range(7),
)
def test_a_reused_name_is_reported_and_can_be_given_its_earlier_value(sandbox, work):
    value, _, reused = called(sandbox, work)
    assert (value != 6, reused) == (True, ["k"])
    assert called(sandbox, work, before_reuse=True)[0] == 6


def test_what_was_cached_under_a_later_value_is_forgotten(sandbox):
    code = f"import functools\nk = 2\n@functools.cache\n{USES_K}k = 50"
    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        calls = [Call({"x": 3}, before_reuse=before) for before in (False, True, False)]
        assert [session.call("f", [x], 20).outcomes[0].value for x in calls] == [150, 6, 150]


def test_a_name_that_the_function_does_not_read_is_not_reported(sandbox):
    assert called(sandbox, ["x = k = 1", F, "def g(): return k", "x = k = 2"]) == (6, "", [])


@pytest.mark.parametrize(
    ("broken", "line"),
    [
        ("def g():\n    a = 1\n\treturn a", 4),
        ("print 'old'", 2),
        ("a = [1,\n     2", 2),
        ("a = max(1,\n2))", 3),
        ("Question 1: it's easy", 2),
        ("@print\ndef g(:\n    pass", 3),
        ("try:\n    a = \nexcept:\n    k = 5", 3),
        ("a = “b”", 2),
        ('"""\ndef f(x): return 0\n"""\n$', 5),
    ],
)
@pytest.mark.parametrize("is_notebook", [False, True])
def test_a_syntax_error_costs_only_its_statement(sandbox, broken, line, is_notebook):
    text = f'one = 1\n{broken}\nk = 2 * one\n@(lambda g: g)\ndef f(x):\n    """Twice."""\n'
    text += "    return k * x\n"
    value, notes, _ = called(sandbox, [text] if is_notebook else text)
    assert value == 6
    assert notes.count("skipped") == 1
    assert f"line {line}" in notes


@pytest.mark.parametrize(
    "work",
    [
        f'def g():\n    """Never closed.\n    return 1\n{STARTER}{F}',
        f"import math\n k = math.sqrt(4)\n{USES_K}",
        f"{USES_K}{GUARD}    k = 2\n    print 'done'\n",
    ],
)
def test_a_slip_beside_a_statement_does_not_take_it_along(sandbox, work):
    assert called(sandbox, work)[0] == 6


@pytest.mark.parametrize(
    ("line", "since"),
    [
        ('print(f"{ {\'a\': 1}[\'a\'] }", f"{max("ab")}")', (3, 12)),
        ("type Price = float", (3, 12)),
        ("text = t'{x}'", (3, 14)),
    ],
)
def test_newer_syntax_is_named_with_both_versions(sandbox, line, since):
    said = called(sandbox, f"def f(x):\n    {line}\n    return 2 * x")[0]
    if sys.version_info >= since:
        assert said == 6
    else:
        assert "Python {}.{} or later".format(*since) in said
        assert "the grader runs {}.{}".format(*sys.version_info) in said


def test_numba_code_runs_with_numba_or_without(sandbox):
    value, notes, _ = called(
        sandbox,
        """
import numba as nb, numpy as np
from numba import float64, njit, prange
from numba.experimental import jitclass

@jitclass([("k", float64), ("grid", nb.float64[:])])
class Model:
    def __init__(self, k):
        self.k, self.grid = k, np.ones(2, dtype=float64)

@nb.vectorize([float64(float64)], cache=True)
def positive(x):
    return x if x > 0 else 0.0

@njit(cache=True)
def f(x):
    total = 0.0
    for i in prange(2):
        total += Model(1.0).k * positive(Model(1.0).grid * x)[i]
    return total
""",
    )
    uncompiled = "numba is not installed, so the code ran without being compiled."
    assert (value, notes) == (6, "" if find_spec("numba") else uncompiled)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (STARTER + "    return 2 * x", "above your code: delete that line (line 3)"),
        (["def f(x):\n    y = 2 * x\n    raise NotImplementedError()"], "where a return belongs"),
        (STARTER, "NotImplementedError (line 3)"),
        ("def f(x):\n    y = x\n    if y: raise NotImplementedError", "NotImplementedError (line"),
        ("class Model:\n    def f(self, x): return 2 * x", "a method of the class Model"),
        ("def main():\n    def f(x): return 2 * x", "defined inside main"),
        (["text:\n" + F], "in a cell of text"),
        (["%%timeit\n" + F], "under a cell magic"),
        ([STARTER, "def f(x)\n    return 2 * x"], "expected ':' (cell 2, line 1)"),
        ("k = (2\n" + USES_K, "The code that defines k cannot be run: SyntaxError"),
        ("import absent as k\n" + USES_K, "No module named 'absent'"),
        ("from absent import f", "No module named 'absent'"),
        ("f = 6", "must be a function"),
        ("# def f(x): return 2 * x", "f is not defined"),
    ],
)
def test_what_still_fails_names_its_cause(sandbox, work, cause):
    assert cause in called(sandbox, work)[0]


def test_a_file_that_is_run_but_was_not_handed_in_is_named(sandbox):
    assert "absent.py, which was not handed in" in called(sandbox, ["%run absent.py"])[1]


@pytest.mark.skipif(bool(confinement.gaps()), reason="this kernel lacks a guard")
@pytest.mark.parametrize(
    "pool", ["multiprocessing.Pool(2)", "concurrent.futures.ProcessPoolExecutor(2)"]
)
def test_multiprocessing_is_named(sandbox, pool):
    code = f"import multiprocessing, concurrent.futures\ndef f(x): return {pool}.map(abs, [x])"
    assert "Use a plain loop" in called(sandbox, code)[0]


@pytest.mark.skipif(bool(confinement.gaps()), reason="this kernel lacks a guard")
def test_a_lock_that_the_code_asks_for_is_not_taken(sandbox):
    import fcntl

    code = "import fcntl, os\nown = open('own', 'w')\nfcntl.lockf(own, fcntl.LOCK_EX)\n"
    code += "def f(): return os.path.abspath('own')"
    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        with open(session.call("f", [Call({})], 5).outcomes[0].value, "w") as same:
            assert fcntl.lockf(same, fcntl.LOCK_EX | fcntl.LOCK_NB) is None
        assert not session.notes
