"""`forbid`: each program is graded in the sandbox, and again by its kit in this process."""

import runpy
import sys

import pytest

import oracle

PACK = """
from oracle.case import positive
from oracle.families import Reference

x = positive("x", 3.0, draw=(1, 10))
root = Reference("course.root", statement="Find the root.", parameters=[x], outputs={"y": ""},
                 function=lambda x: x**0.5)
"""
ASSIGNMENT = """
packs = ["pack"]
files = ["given.py"]

[[problem]]
case = "course.root"
function = "root"
examples = 12
forbid = ["scipy.optimize", "math.sqrt", "numpy.linalg.svd", "numpy.sqrt", "scipy.stats.norm.cdf"]

[[problem]]
case = "course.root"
function = "free"
examples = 3
"""
GIVEN = "from scipy.optimize import brentq\ndef two(): return brentq(lambda y: y - 2, 0, 9)\n"
SOLVE = "(lambda y: y * y - x, 0, 9)"
TWO = "brentq(lambda y: y - 2, 0, 9)"
BRENTQ = "from scipy.optimize import brentq\n"


def root(*lines):
    return "def root(x):\n" + "".join(f"    {line}\n" for line in lines)


OFFENCES = {
    "alias": f"from scipy.optimize import brentq as b\n{root(f'return b{SOLVE}')}",
    "module_alias": f"import scipy as s\n{root(f'return s.optimize.brentq{SOLVE}')}",
    "star": f"from math import *\n{root('return sqrt(x)')}",
    "ufunc": f"import numpy as np\n{root('f = np.sqrt', 'return f(x)')}",
    "local_import": root("from scipy import optimize", f"return optimize.bisect{SOLVE}"),
    "importlib": "import importlib\n"
    + root(f"return getattr(importlib.import_module('scipy.' + 'optimize'), 'brentq'){SOLVE}"),
    "getattr": root("return getattr(__import__('math'), 'sqrt')(x)"),
    "evaluated": BRENTQ + root("return eval('brentq(lambda y: y * y - %r, 0, 9)' % x)"),
    "submodule": f"from scipy.optimize._zeros_py import ridder\n{root(f'return ridder{SOLVE}')}",
    "method": f"from scipy.stats import norm\n{root('return x ** norm.cdf(0)')}",
    "frozen_method": f"from scipy.stats import norm\n{root('return x ** norm(0, 2).cdf(0)')}",
    "itself": "from math import sqrt as root\n",
    "partial": f"import functools\n{BRENTQ}go = functools.partial(brentq, xtol=1e-12)\n"
    + root(f"return go{SOLVE}"),
    "handed_to_map": f"import math\n{root('return next(map(math.sqrt, [x]))')}",
    "rare_branch": BRENTQ + root(f"return brentq{SOLVE} if x > 4 else x**0.5"),
    "caught": BRENTQ + root("try:", f"    return brentq{SOLVE}", "except: return x**0.5"),
    "cached": f"import functools\n{BRENTQ}@functools.cache\n"
    + root(f"return brentq{SOLVE}")
    + "root(3)\n",
    "own_class": f"{BRENTQ}class M:\n    def go(self, x): return brentq{SOLVE}\n"
    + root("return M().go(x)"),
    "own_module": f"import tools\n{root('return tools.solve(x)')}",
    "top_level": f"{BRENTQ}a = {TWO}\nb = 1 / a\n{root('return x**b')}",
    "top_level_helper": f"{BRENTQ}def h(): return {TWO}\nT = []\nT.append(h())\n"
    + root("return x ** (1 / T[0])"),
    "top_level_of_module": f"from tools import TWO\n{root('return x ** (1 / TWO)')}",
    "top_level_attribute": f"{BRENTQ}class M:\n    def __init__(self): self.two = {TWO}\nm = M()\n"
    + root("return x ** (1 / m.two)"),
    "default": f"{BRENTQ}def root(x, two={TWO}): return x ** (1 / two)\n",
    "computed_name": "import math\n" + root("return vars(math)['sq' + 'rt'](x)"),
    "returned": "import math\ndef get(): return math.sqrt\n" + root("return get()(x)"),
    "ufunc_method": "import numpy as np\n"
    + root("y = np.array([x])", "np.sqrt.at(y, 0)", "return y[0]"),
    "closure": f"{BRENTQ}def make():\n    two = {TWO}\n    return lambda x: x ** (1 / two)\n"
    "root = make()\n",
    "switch_on": f"{BRENTQ}n = 3\nif n == 3:\n    print(two := {TWO})\n"
    + root("return x**(1/two)"),
    "own_result": f"{BRENTQ}def both(): return 0.5, {TWO}\nh, two = both()\n"
    + root("return x**(1/two)"),
    "scalar_branch": "import math\n"
    + root("return math.sqrt(x) if isinstance(x, float) else x**0.5"),
    "thread": f"{BRENTQ}from concurrent.futures import ThreadPoolExecutor as P\n"
    + root(f"with P(1) as pool: return pool.submit(lambda: brentq{SOLVE}).result()"),
    "checked_the_other_way": BRENTQ
    + root(f"y = brentq{SOLVE}", "assert y - x**0.5 < 1", "return y"),
    "through_own_function": f"{BRENTQ}def pick(a, b): return b\n"
    + root(f"return pick(x**0.5, brentq{SOLVE})"),
    "remembered": f"{BRENTQ}KNOWN = {{}}\n" + root(f"KNOWN[x] = brentq{SOLVE}", "return KNOWN[x]"),
    "set_by_a_method": f"{BRENTQ}class M:\n    def go(self, x): self.y = brentq{SOLVE}\n"
    + root("m = M()", "m.go(x)", "return m.y"),
    "unread_switch": f"{BRENTQ}import sys\nif sys.argv:\n    two = {TWO}\n"
    + root("return x ** (1 / two)"),
}
OWN = root("return x**0.5")
FAIR = {
    "other_problem": f"{BRENTQ}{OWN}def free(x): return brentq{SOLVE}\n",
    "checked_at_top_level": f"{BRENTQ}{OWN}x = {TWO}\nprint(root(4) - x)\n",
    "own_namesake": f"from scipy.optimize import *\ndef newton(x): return x**0.5\n"
    f"{root('return newton(x)')}",
    "local_namesake": f"from math import *\n{root('sqrt = lambda v: v**0.5', 'return sqrt(x)')}",
    "branch_not_taken": f"{BRENTQ}def root(x, check=False):\n"
    f"    if check: brentq{SOLVE}\n    return brentq{SOLVE} if check else x**0.5\n",
    "table_of_methods": f"{BRENTQ}M = {{'own': lambda x: x**0.5, 'theirs': brentq}}\n"
    + root("return M['own'](x)"),
    "library": "from scipy import stats\n"
    + root("stats.gamma.fit([1, 2, 4], floc=0)", "return x**0.5"),
    "compiled_library": "import numpy as np\n"
    + root("np.random.default_rng(0).multivariate_normal([0], [[1]])", "return x**0.5"),
    "other_law": f"from scipy import stats\n{root('return x ** stats.logistic.cdf(0)')}",
    "course_module": f"import given\n{root('return x ** (1 / given.two())')}",
    "other_entry": f"{BRENTQ}p = {{'half': 0.5, 'two': {TWO}}}\np['more'] = {TWO}\n"
    + root("return x ** p['half']"),
    "name_set_again": f"{BRENTQ}h = {TWO}\nh = 1 / 2\n{root('return x**h')}",
    "module_loaded_late": root("import tools", "return x**tools.HALF"),
    "shadowed": f"{BRENTQ}h = i = y = {TWO}\n"
    + root("h = [i for i in [0.5]]; g = h[0]", "return (lambda y: y**g)(x)"),
    "never_called": "import math\n"
    + root("def a(): return math.sqrt(x)", "b = lambda: math.sqrt(x)", "return x**0.5"),
    "switch_off": f"import math\n{BRENTQ}DEBUG = False\nREF = {TWO}\n"
    + root("if DEBUG: print(REF)", "return math.sqrt(x) if x < 0 else x**0.5"),
    "only_logged": f"{BRENTQ}LOG = [{TWO}]\n" + root("LOG.append(x)", "return x**0.5"),
    "other_result": f"{BRENTQ}def both(): return 0.5, {TWO}\nh, two = both()\n"
    + root("return x**h"),
    "other_field": f"{BRENTQ}import collections\nP = collections.namedtuple('P', 'h two')\n"
    f"p = P(h=0.5, two={TWO})\n{root('return x**p.h')}",
    "named_only": f"{BRENTQ}import scipy.optimize as o\n"
    + root("print(brentq)", "return o.OptimizeResult(x=x**0.5).x"),
    "asserted": BRENTQ + root("y = x**0.5", f"assert abs(y - brentq{SOLVE}) < 1e-6", "return y"),
    "raises_if_unequal": BRENTQ
    + root(f"if abs(x**0.5 - brentq{SOLVE}) < 1e-6:", "    return x**0.5", "raise ValueError"),
    "printed_global": f"{BRENTQ}REF = {TWO}\n" + root("print(REF)", "return x**0.5"),
    "overwritten": BRENTQ + root(f"y = brentq{SOLVE}", "y = x**0.5", "return y"),
    "helper_returns_both": f"{BRENTQ}def both(x): return x**0.5, brentq{SOLVE}\n"
    + root("y, _ = both(x)", "return y"),
    "one_driver_for_both": "import math\ndef run(f, x): return f(x)\n"
    + root("print(run(math.sqrt, x))", "return run(lambda v: v**0.5, x)"),
    "other_attribute": f"{BRENTQ}class M:\n    def __init__(self, x):\n"
    f"        self.y, self.check = x**0.5, brentq{SOLVE}\n" + root("return M(x).y"),
    "first_of_a_pair": f"{BRENTQ}def both(): return 0.5, {TWO}\nh = both()[0]\n"
    + root("return x**h"),
    "returned_before": f"{BRENTQ}def get(own=True):\n    if own: return 0.5\n    return 1 / {TWO}\n"
    f"h = get()\n{root('return x**h')}",
    "shape_only": "import scipy.optimize as o\nn = len(o.fsolve(lambda y: y, [1, 1]))\n"
    + root("return x ** (1 / n)"),
}
DOUBTFUL = {
    "steers_a_loop": "import math\n"
    + root(
        "y = 0",
        "for n in range(-2, 40):",
        "    if y + 2**-n < math.sqrt(x): y += 2**-n",
        "return y",
    ),
    "falls_back": BRENTQ
    + root(f"y = brentq{SOLVE}", "if abs(y - x**0.5) > 1e-6:", "    return y", "return x**0.5"),
    "row_of_a_stack": f"{BRENTQ}import numpy as np\n"
    + root(f"return np.hstack([x**0.5, brentq{SOLVE}])[0]"),
    "tested_by_failing": BRENTQ
    + root("try:", "    brentq(abs, 1, 2)", "except ValueError:", "    return x**0.5"),
    "top_level_fallback": f"{BRENTQ}two = 4 / 2\nif abs(two - {TWO}) > 1:\n    two = {TWO}\n"
    + root("return x ** (1 / two)"),
}
PROGRAMS = OFFENCES | FAIR | DOUBTFUL
TOOLS = f"{BRENTQ}TWO = {TWO}\nHALF = 0.5\ndef solve(x): return brentq{SOLVE}\n"


@pytest.fixture(scope="module")
def graded(shared_course, cli):
    course = shared_course
    course.write({"assignment.toml": ASSIGNMENT, "pack/cases.py": PACK, "given.py": GIVEN})
    for name, code in PROGRAMS.items():
        course.write(
            {"work.py": code} | ({"tools.py": TOOLS} if "tools" in code else {}), f"class/{name}"
        )
    course.write(
        {"work.ipynb": course.notebook(BRENTQ, f"a = {TWO}", root("return x**(1/a)"))},
        "class/notebook",
    )
    assert cli("new", course.folder).status == 0
    return course.grade_here("class", "--layout", "folders", "--jobs", "1")


@pytest.mark.parametrize("name", PROGRAMS)
def test_grading_and_the_self_check_agree_on_the_rule(graded, name, monkeypatch, capsys):
    problem = graded.students[name]["problems"][0]
    assert problem["score"] == (name not in OFFENCES), problem["message"]
    assert bool(graded.students[name]["review"]) == (name in DOUBTFUL), problem["message"]
    assert ("this problem forbids" in problem["message"]) == (name in OFFENCES)
    home = graded.out.parent
    monkeypatch.syspath_prepend(home)
    monkeypatch.syspath_prepend(home / "class" / name)
    code = PROGRAMS[name] + "import oracle\noracle.self_check(KIT, globals())\n"
    (home / f"{name}_checked.py").write_text(code)
    before = sys.gettrace()
    try:
        runpy.run_path(str(home / f"{name}_checked.py"), {"KIT": home / "self_check.json"})
    finally:
        for module in ("tools", "given"):
            sys.modules.pop(module, None)
    said = capsys.readouterr().out
    assert ("this problem forbids" in said) == (name in OFFENCES)
    assert ("cannot tell" in said) == (name in DOUBTFUL)
    assert sys.gettrace() is before


def test_rule_holds_for_its_own_problem_alone_and_says_where(graded):
    assert graded.statuses("other_problem") == ["passed", "passed"]
    assert graded.students["notebook"]["problems"][0]["message"] == (
        "Your root uses a, computed with brentq from scipy.optimize (cell 2, line 1), "
        "which this problem forbids."
    )
    starter = (graded.out.parent / "starter.py").read_text()
    assert starter.count("Do not use scipy.optimize, math.sqrt") == 1


def test_doubt_keeps_its_points_and_waits_for_a_mark_on_that_problem(course):
    text = course.assignment.read_text()
    course.assignment.write_text(text.replace("points = 1", 'forbid = ["math"]'))
    extra = "import math\ndef double(x): return {} * x, math.fsum([x, x])\n"
    course.write({"class/right.py": extra.format(2), "class/wrong.py": extra.format(3)})
    first = course.grade_here()
    assert first.students["right"]["score"] == 1 and not first.students["wrong"]["review"]
    assert "fsum from math (line 2)" in first.students["right"]["review"]
    for problem, is_settled in [("square", False), ("double", True)]:
        course.write({"marks.csv": f"student,problem,score\nright,{problem},0\n"})
        marked = course.grade_here("class", "--marks", course.folder / "marks.csv")
        assert (marked.students["right"]["review"] is None) == is_settled


def test_course_module_that_a_student_fills_in_is_their_own(course):
    text = course.assignment.read_text().replace("points = 1", 'forbid = ["math"]')
    course.write({"assignment.toml": f'files = ["model.py"]{text}', "model.py": "TWO = 2"})
    summed = "import math\ndef double(x): return math.fsum([x, x])\n"
    for name, code in {"a": course.DOUBLE, "b": summed}.items():
        main = f"from model import double\n{course.SQUARE}"
        course.write({"model.py": code, "main.py": main}, f"class/{name}")
    assert course.grade_here("class", "--layout", "folders").scores == {"a": 4, "b": 3}


def test_changed_rule_is_not_answered_from_saved_results(course, cli):
    course.write({"class/a.py": "import math\ndef double(x): return math.fsum([x, x])\n"})
    check = ("check", course.assignment, course.folder / "class" / "a.py")
    assert course.grade_here().scores == {"a": 1} and "forbids" not in cli(*check).out
    text = course.assignment.read_text()
    course.assignment.write_text(text.replace("points = 1", 'forbid = ["math"]'))
    assert course.grade_here().scores == {"a": 0} and "fsum from math" in cli(*check).out


def test_time_spent_watching_costs_the_student_nothing(course):
    text = course.assignment.read_text()
    course.assignment.write_text(text.replace("points = 1", 'forbid = ["math"]'))
    slow = (
        "import sys, time\ndef double(x):\n    time.sleep(9 * bool(sys.gettrace()))\n    return 2*x"
    )
    course.write({"class/a.py": slow})
    assert course.grade_here().scores == {"a": 1}


def test_typed_answer_may_not_be_computed_with_it(course, cli, capsys):
    problem = 'case = "course.root"\nvariable = "q"\nforbid = ["math"]\nparameters = {x = 4}'
    course.write(
        {"assignment.toml": f'packs = ["pack"]\n[[problem]]\n{problem}', "pack/cases.py": PACK}
    )
    work = {"a.py": "import math\nq = math.sqrt(4)", "b.py": "import math\nq = 2", "c.txt": "q = 2"}
    work["d.py"] = "import math\nq = 2\nq = math.sqrt(-4)"
    course.write(work, "class")
    assert course.grade_here().scores == {"a": 0, "b": 1, "c": 1, "d": 1}
    cli("new", course.folder)
    oracle.self_check(
        course.folder / "self_check.json", runpy.run_path(str(course.folder / "class/a.py"))
    )
    assert "sqrt from math (line 2)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("scipy.optimise", '"optimize"'),
        ("np.linalg.solve", '"numpy.linalg.solve"'),
        ("brentq", '"scipy.optimize.brentq"'),
        ("scipy.optimize.*", "takes names such as"),
    ],
)
def test_name_that_would_forbid_nothing_is_refused(course, cli, name, hint):
    course.assignment.write_text(f'{course.assignment.read_text()}forbid = ["{name}"]')
    refused = cli("new", course.folder)
    assert refused.status == 2 and "problem 2" in refused.err and hint in refused.err
