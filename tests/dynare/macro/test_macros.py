import os
import random

import pytest
from outside import expand_macros
from support import HEAD, PRIOR, block, codes, error, errors_of, model, save, told, translated

from translator import TranslationError, translate
from translator._base.diagnostics import Report
from translator._base.options import Options
from translator._dynare.macro.expansion import expand
from translator._dynare.releases import release_named
from translator._dynare.text.positions import File

SETUP = '@#define v = [1, 2, 3]\n@#define s = "hello"\n@#define t = (1, "a")\n@#define k = 2\n'
SETUP += "@#define f(x) = x + k\n@#define g(k) = f(1)\n"
# What Dynare 5.3 gives; a test below asks it again.
PROGRAMS = {
    "reals": (
        "@{1/3} @{1e-5} @{1e15} @{2} @{1/0} @{-2^2} @{2^-1^2}",
        "0.333333333333333 1e-05 1e+15 2 inf -4 0.5",
    ),
    "booleans": (
        "@{1 == true} @{[1] == [true]} @{!0} @{1 && 2} @{true || nowhere}",
        "false false true true true",
    ),
    "strings": (
        '@{s + "!"} @{"a" < "b"} @{s[2:3]} @{s[1, 3]} @{length(s)} @{"}"}',
        "hello! true el hl 5 }",
    ),
    "arrays": (
        "@{v[2]} @{v[2:3]} @{v[2:2]} @{v - [2]} @{v | [3, 4, 4]} @{v & [3, 1]}",
        "2 [2, 3] 2 [1, 3] [1, 2, 3, 4] [3, 1]",
    ),
    "products and tuples": (
        "@{[1, 2]^2} @{[t]*[3]} @{(1,)} @{()}",
        "[(1, 1), (1, 2), (2, 1), (2, 2)] [(1, a, 3)] (1) ()",
    ),
    "ranges": (
        "@{0:0.1:0.3} @{3:1} @{3:-1:2} @{[1:2]} @{1:k+1}",
        "[0, 0.1, 0.2] [] [3, 2] [[1, 2]] [1, 2, 3]",
    ),
    "comprehensions": (
        "@{[2*i for i in v when i > 1]} @{[(i, j) in v*v when i > j+1]} @{1 in t}",
        "[4, 6] [(3, 1)] true",
    ),
    "casts": (
        '@{(real)"1.5"} @{(bool)"FALSE"} @{(string)k + "a"} @{(array)t} @{(tuple)v}',
        "1.5 false 2a [1, a] (1, 2, 3)",
    ),
    "functions": (
        "@{mod(-1, 3)} @{round(-2.5)} @{SUM(v)} @{isempty([])} @{istuple(t)} @{defined(f)}",
        "-1 -3 6 true true true",
    ),
    "special functions": (
        "@{gamma(4)} @{lgamma(1)} @{normcdf(1, 1, 2)} @{trunc(-1.5)} @{max(1, 2)}",
        "6 0 0.5 -1 2",
    ),
    "free names in a function": ("@{g(10)}\n@#define k = 5\n@{f(1)}", "3 6"),
    "if and elseif": ("  @#  IF 0 // no\n@{nowhere}\n@#elseif k\nyes\n@#else\nno\n@#endif", "yes"),
    "ifdef and ifndef": ("@#ifdef f\nfunction\n@#endif\n@#ifndef nowhere\nyes\n@#endif", "yes"),
    "loop over tuples": ("@#for (i, j) in [1, 2]*[3] when i > 1\n@{i}@{j}\n@#endfor\n@{i}", "23 2"),
    "continuations and comments": (
        "@#define w = 1 + \\\\\n 2\n/*\n@#define w = w + 1\n*/ // @{w}\n// @#define w = 0",
        "/* */ // 4 // @#define w = 0",
    ),
    "directives without output": ('@#echo v\n@#echomacrovars k\n@#line "other" 3\nx', "x"),
}


def expanded(text, release="5"):
    return expand(File("m.mod", text), Options(), release_named(release), Report(), set()).text


@pytest.mark.parametrize(("program", "wanted"), PROGRAMS.values(), ids=PROGRAMS)
def test_macro_program_expands_to_the_expected_text(program, wanted):
    assert expanded(SETUP + program).split() == wanted.split()


@pytest.mark.needs("dynare")
def test_dynare_agrees_on_the_macro_programs():
    for program, wanted in PROGRAMS.values():
        assert expand_macros(SETUP + program + "\n").split() == wanted.split()


def random_expression(dice, kind, depth=3):
    """Mostly well typed, and with few parentheses, so that precedence is tried too."""
    leaves = {
        "R": ["1", "2", "0", "0.5", "3", "1e2", "k", "v[2]"],
        "B": ["true", "false", "defined(k)"],
        "S": ["s", '"a"', '""', "s[1:2]"],
        "A": ["v", "[]", "[2, 2]", "(1:3)", "(4:-2:0)"],
    }
    forms = {
        "R": "R+R R-R R*R R/7 (R) -R (R)^2 length(A) length(S) sum(A) f(R) floor(R) round(R) "
        "max(R,R) mod(R,3) (real)(B) sign(R) exp(1)",
        "B": "R<R R>=R R==R S!=S S<S A==A B&&B B||B !(B) (B) R_in_A isempty(A) (bool)(R) isreal(S)",
        "S": "S+S (string)(R) (string)(A) (string)(B)",
        "A": "A+A A-A A|A A&A (A) [R,R] [i+R_for_i_in_A] [i_in_A_when_B] (array)(R,R)",
    }
    kind = dice.choice("RBSA") if dice.random() < 0.02 else kind
    if depth == 0:
        return dice.choice(leaves[kind])
    form = dice.choice(forms[kind].split()).replace("_", " ")
    parts = (random_expression(dice, c, dice.randrange(depth)) if c in forms else c for c in form)
    return "".join(parts)


@pytest.mark.needs("dynare")
def test_random_macro_programs_expand_as_in_dynare():
    dice, accepted = random.Random(1), 0
    templates = ["@{{{R}}} @{{{S}}}", "@#if {B}\n@{{{A}}}\n@#else\n@{{{B}}}\n@#endif"]
    templates += ["@#for j in {A} when {B}\n@{{j}}\n@#define k = {R}\n@#endfor\n@{{k}}"]
    for _ in range(400):
        parts = {kind: random_expression(dice, kind) for kind in "RBSA"}
        text = SETUP + dice.choice(templates).format(**parts) + "\n"
        wanted = expand_macros(text)
        try:
            assert wanted is None or expanded(text).split() == wanted.split(), text
            assert wanted is not None or not expanded(text), text
        except TranslationError:
            assert wanted is None, text
        accepted += wanted is not None
    assert 250 < accepted < 400


@pytest.mark.parametrize(
    ("before", "code", "column"),
    [
        pytest.param("@#define x = 1 + nowhere", "macro-error", 18, id="unknown variable"),
        pytest.param('@#define x = "a" + 1', "macro-error", 1, id="string plus real"),
        pytest.param("x = @{[1][1]};", "syntax", 10, id="index on a literal"),
        pytest.param("@#define x = 1;", "syntax", 15, id="semicolon after a directive"),
        pytest.param("@#define x = 1 % one", "syntax", 16, id="percent comment"),
        pytest.param("@#defne x = 1", "syntax", 1, id="misspelt directive"),
        pytest.param("@#if 1", "syntax", 1, id="if never closed"),
        pytest.param("@#endfor", "syntax", 1, id="stray endfor"),
        pytest.param("// @{ unclosed", "syntax", 4, id="paste never closed"),
        pytest.param("@#for i in 3\n@#endfor", "macro-error", 1, id="loop over a real"),
        pytest.param("@#if 0 +\n@#endif", "syntax", 9, id="condition cut short"),
        pytest.param("@#for (i, j) in [1]\n@#endfor", "macro-error", 1, id="item is no tuple"),
        pytest.param("@#ifdef 1\n@#endif", "macro-error", 1, id="ifdef without a name"),
        pytest.param('@{(real)"one"}', "macro-error", 1, id="word cast to real"),
        pytest.param("@#include 1", "macro-error", 1, id="include of a real"),
        pytest.param('@#error "stop"', "macro-error", 1, id="error directive"),
        pytest.param('@#include "nowhere.inc"', "include-error", 1, id="missing include"),
        pytest.param('@#include "."', "include-error", 1, id="include of a folder"),
    ],
)
def test_macro_error_has_the_right_code_and_position(before, code, column):
    found = error(before=before)
    assert (found.code, found.line, found.column) == (code, 6, column)


def test_diagnostics_point_through_includes_and_loops():
    loop = '@#for p in ["a", "b"]\n@{p}, normal_pdf, @{1000*1000}, lost;\n@#endfor'
    save("parts/priors.inc", block(loop))
    found = errors_of(translate, save("m.mod", HEAD + '@#include "parts/priors.inc"'))
    place = (os.path.join("parts", "priors.inc"), 3, 33)
    assert [(fault.file, fault.line, fault.column) for fault in found] == [place, place]


def test_includes_are_searched_from_the_models_folder_then_the_paths():
    save("m/Sub Dir/First.inc", '@#include "second.inc"\n@#include "third.inc"')
    save("m/Sub Dir/second.inc", "c = 1;")
    save("m/second.inc", "c = 3; // no line end")
    save("m/extra/second.inc", "c = 4;")
    save("m/extra/third.inc", "c = 10*c;")
    path = save("m/m.mod", model("a, normal_pdf, c, 1;", '@#include "sub dir\\FIRST.INC"'))
    for folder in ("extra", "m/extra", os.path.abspath("m/extra")):
        assert translate(path, include_dirs=[folder]).rows[0].parameter_1 == 30
    save(path, '@#includepath "EXTRA"\n' + path.read_text())
    assert translate(path).rows[0].parameter_1 == 30


def test_an_include_cycle_is_named_but_guarded_recursion_works():
    save("b.inc", '@#include "m.mod"')
    (found,) = errors_of(translate, save("m.mod", '@#include "b.inc"'))
    assert found.code == "include-error"
    assert "m.mod" in found.message and "b.inc" in found.message
    save("b.inc", '@#if n < 3\n@#define n = n + 1\n@#include "b.inc"\n@#endif')
    path = save("m.mod", model("a, normal_pdf, @{n}, 1;", '@#define n = 0\n@#include "b.inc"'))
    assert translate(path).rows[0].parameter_1 == 3


@pytest.mark.parametrize(
    ("defines", "mean"),
    [
        pytest.param({}, 3, id="options line alone"),
        pytest.param({"m": 4}, 4, id="number"),
        pytest.param({"m": "2*3"}, 6, id="expression"),
        pytest.param({"xs": [1, 2], "m": "sum(xs)"}, 3, id="list"),
        pytest.param({"m": "c"}, 2, id="bare word"),
        pytest.param({"t": ("a", True), "m": "length(t)"}, 2, id="tuple"),
    ],
)
def test_given_defines_override_the_options_line(defines, mean):
    text = "\n// --+ options: nostrict, -Dm=3 +--\n" + model("a, normal_pdf, @{m}, 1;")
    assert translate(save("m.mod", text), defines=defines).rows[0].parameter_1 == mean


def test_define_in_the_file_wins_and_a_malformed_given_define_raises():
    result = translated("a, normal_pdf, @{m}, 1;", "@#define m = 1", defines={"m": 2})
    assert result.rows[0].parameter_1 == 1
    with pytest.raises(ValueError, match="-Dm=1 2"):
        translated(before="@#define n = 1", defines={"m": "1 2"})


@pytest.mark.parametrize(
    ("expression", "right", "wrong"),
    [("1d-3", 0.001, 1), ("asin(1)", 1.5707963267949, 0.785398163397448)],
)
def test_macro_bugs_of_dynare_are_reported_and_reproduced_for_dynare_5(expression, right, wrong):
    for release, wanted in ((None, right), ("5", wrong)):
        result = translated(f"a, normal_pdf, @{{{expression}}}, 1;", dynare=release)
        assert (result.rows[0].parameter_1, codes(result)) == (wanted, ["dynare-bug"])


def test_macros_before_4_6_use_integer_arithmetic():
    assert expanded("@{7/2} @{1 < 2} @{[1:2]} @{(1 < 2) + 1}", "4.5") == "3 1 [1, 2] 2"
    assert codes(translated("a, normal_pdf, @{7/2}, 1;")) == ["version-sensitive"]
    assert not translated("a, normal_pdf, @{7/2 + 0.5}, 1;").diagnostics  # never ran before 4.6


def test_define_without_a_value_is_1_in_dynare_5_and_true_in_dynare_6():
    assert (expanded("@#define x\n@{x}", "5"), expanded("@#define x\n@{x}", "6")) == ("1", "true")
    assert not translated(f"@#if x && !!x\n{PRIOR}\n@#endif", "@#define x").diagnostics
    assert told(translated(before="@#define x\n@#define y = x == 1"), "version-sensitive").line == 7
