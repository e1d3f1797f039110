"""The product's public library, called as a user of Dynare 5.3 would."""

import re
from dataclasses import dataclass

import translator

RELEASE = "5.3"
FOLDERS = re.compile(r"\S*[/\\](?=m\d+)")  # before the name of a model's file


@dataclass(frozen=True)
class Remark:
    """A diagnostic without its place, so that those of two calls can be compared."""

    severity: str
    code: str
    message: str
    target: str | None

    def __str__(self):
        return f"{self.severity}[{self.code}] {self.message}"

    def names(self, subject):
        if subject == "a":  # which in a message may be the article
            return self.target == subject
        # "corr z, w" and "corr w, z" are the same correlation.
        swapped = re.sub(r"(\w+), (\w+)", r"\2, \1", subject)
        whole_words = rf"(?<![a-z0-9])({re.escape(subject)}|{re.escape(swapped)})(?![a-z0-9])"
        return bool(re.search(whole_words, f"{self.target or ''} {self.message}"))


def remarks_of(result):
    remarks = set()
    for diagnostic in result.diagnostics:
        message = FOLDERS.sub("", diagnostic.message)
        remarks.add(Remark(diagnostic.severity, diagnostic.code, message, diagnostic.target))
    return remarks


def errors_in(remarks):
    return {remark for remark in remarks if remark.severity == "error"}


def listed(remarks):
    return "; ".join(sorted(map(str, remarks)))


def translate(source, **options):
    return translator.translate(source, dynare=RELEASE, **options)


def convert(mod_file, **options):
    return translator.convert(mod_file, dynare=RELEASE, **options)


def verify(mod_file):
    return translator.verify(mod_file)


def check(mod_file, **options):
    return remarks_of(translator.check(mod_file, dynare=RELEASE, **options))


def choice_of_last(model):
    """The options that ask for the estimation that a run holds."""
    if model.last == 1:
        return {}
    return {"estimation": model.last}


def remarks_on_run(model, mod_file, results, **options):
    """What `check --against` says, less the warnings that the model gives alone."""
    remarks = check(mod_file, against=results, **options)
    errors = errors_in(remarks)
    warnings = remarks - errors - check(mod_file, **options)
    if model.last > 1 and "estimation" not in options:
        # The product may turn to the last estimation by itself.
        warnings -= check(mod_file, **options, **choice_of_last(model))
    return errors | warnings


def describe(source, options):
    """A call, in words that are the same for every seed."""
    parts = ["the model" if source.suffix == ".mod" else "the run"]
    if "start_from" in options:
        file_name = re.sub(r"^m\d+", "", options["start_from"].name)
        parts.append(f"from {file_name}")
    if "estimation" in options:
        parts.append(f"at estimation {options['estimation']}")
    return " ".join(parts)
