"""One cause gives one message in text, and all its diagnostics in the other formats."""

import json

import pytest
from support import block, run, run_json, save

NAMES = [f"p{index}" for index in range(200)]


def with_starts(start_of, before=""):
    lines = "".join(f"{name}, {start_of(name)}, beta_pdf, 0.6, 0.1;\n" for name in NAMES)
    return save("m.mod", f"parameters {' '.join(NAMES)};\n{before}\n{block(lines)}")


def test_errors_with_one_cause_are_printed_once_with_count_and_first_places():
    with_starts(lambda name: name, before="M_.params = fetch();")
    said = run("convert", "m.mod", "--dynare", "4.5").stderr
    assert said.count("error[") == said.count("--fill-starts") == 1
    assert "199 more like this, 200 in all: p1 (line 5); p2 (line 6)" in said


def test_errors_with_two_causes_are_printed_as_two_messages():
    with_starts(lambda name: "rare" if name == "p150" else "common")
    said = run("convert", "m.mod").stderr
    assert said.count("error[") == 2
    assert "--set rare=" in said and "--set common=" in said


@pytest.mark.parametrize("start_of", [lambda name: f"s{name}", lambda name: "1, 2"])
def test_many_similar_errors_are_shortened_to_a_count(start_of):
    with_starts(start_of)
    said = run("convert", "m.mod").stderr
    assert len(said.splitlines()) <= 30 and "200 in all" in said


def test_json_sarif_and_github_formats_list_every_error():
    with_starts(lambda name: "missing")
    found = run_json("convert", "m.mod")[1]["diagnostics"]
    assert len(found) == 200 and "cause" not in found[0]
    assert len(json.loads(run("check", "--format", "sarif").stdout)["runs"][0]["results"]) == 200
    assert run("check", "--format", "github").stdout.count("::error") == 200
