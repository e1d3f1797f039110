"""Escaping users' text, so that no output format takes it for markup or a command."""

import re

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}"},  # after a row's \\ these would be its options
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
}


def printable(text: str) -> str:
    """Return the text as one line that cannot control a terminal or command a CI runner."""
    if not text.isprintable():
        text = "".join(map(_printable_character, text))
    # GitHub obeys a line that begins with :: or holds ##[, and Azure one that holds ##vso[.
    text = re.sub(r"^(\s*):(?=:)", r"\1 : ", text)
    return text.replace("##[", "## [").replace("##vso[", "## vso[")


def _printable_character(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character == "\t" else "\ufffd"


def latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in printable(text))


def markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", printable(text))


def spreadsheet(text: str) -> str:
    """Escape a CSV field. Excel would run one that begins like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def github(text: str, is_property: bool = False) -> str:
    """Text for the message of a GitHub workflow command, or for a property such as its file."""
    text = "%0A".join(printable(line).replace("%", "%25") for line in text.split("\n"))
    return text.replace(":", "%3A").replace(",", "%2C") if is_property else text
