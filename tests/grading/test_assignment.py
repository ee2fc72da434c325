import pytest

from oracle import OracleError
from oracle.grading.assignment import load_assignment
from oracle.grading.key import prepare

PROBLEM = '[[problem]]\ncase = "lecture.olg-demands"\nfunction = "olg"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "assignment.toml").write_text(text, encoding=encoding)
        return load_assignment(tmp_path / "assignment.toml")

    return load


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PROBLEM * 2 + "point = 1", 'problem 2: unknown key "point". Did you mean "points"?'),
        ('titel = "x"\n' + PROBLEM, 'Did you mean "title"?'),
        (PROBLEM + "seed = 1", "belongs above the first [[problem]]"),
        ("format = 2\nnovelty = 1\n" + PROBLEM, "format is 2"),
        ("format = 1", "there is no [[problem]]"),
        ("[problem]\ncase = 'x'", "[[problem]]"),
        ("title = “Set 1”", "straight quotes"),
        (PROBLEM + "points = -1", "points must be a number, zero or more"),
        (PROBLEM + "points = true", "points must be a number"),
        (PROBLEM + "rtol = nan", "rtol must be"),
        (PROBLEM + 'variable = "q"', 'either "function" or'),
        (PROBLEM + 'outputs = ["c_yung"]', 'Did you mean "c_young"?'),
        (PROBLEM + "outputs = []", "at least one output"),
        (PROBLEM.replace("demands", "demand"), 'Did you mean "lecture.olg-demands"?'),
        (PROBLEM.replace('"olg"', '"my olg"'), "a Python name"),
        (PROBLEM + "parameters = {bta = 1}", 'Did you mean "beta"?'),
        (PROBLEM + "parameters = {w = -1}", "w = -1 is outside"),
        (PROBLEM + "parameters = {w = [0, 1]}", "w = 0 is outside"),
        (PROBLEM + "parameters = {w = [2, 1]}", "a range [low, high]"),
        (PROBLEM + PROBLEM.replace("lecture.olg-demands", "sims.policy"), "already uses the name"),
        ('packs = ["absent"]\n' + PROBLEM, "No pack folder"),
    ],
)
def test_malformed_assignment_gets_one_line_with_its_cause(load, text, words):
    with pytest.raises(OracleError) as caught:
        load(text)
    assert words in str(caught.value) and "\n" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_encodings_are_read(load, encoding):
    assert load('title = "Σ 1"\r\n' + PROBLEM, encoding).title == "Σ 1"


def test_parameters_are_fixed_or_drawn_as_the_assignment_says(load):
    text = PROBLEM + "examples = 12\nparameters = {w = 20, R = [4, 5]}"
    [key] = prepare(load(text)).problems
    assert len(key.inputs) == 12 and all(p.w == 20 and 4 <= p.R <= 5 for p in key.inputs)


def test_fingerprint_changes_with_whatever_can_change_a_grade(load):
    texts = [PROBLEM, "seed = 1\n" + PROBLEM, PROBLEM + "rtol = 0.1", PROBLEM + "points = 2"]
    fingerprints = [prepare(load(text)).fingerprint for text in [*texts, "# a note\n" + PROBLEM]]
    assert len(set(fingerprints)) == len(texts) and fingerprints[0] == fingerprints[-1]
