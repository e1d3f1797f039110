"""The MATLAB function that computes parameters from their helpers."""

import hashlib
import math
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from translator._base import limits
from translator._base.files import TooLargeError, read_bytes
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link

STRUCTURE = "ModelParameters"
_SUFFIX = "Update"
_LOCAL_FUNCTIONS = Path(__file__).with_name("inverses.m")
_OWNER = re.compile(r"^% Written by dynare2yada for the workbook (.*)\.$", re.MULTILINE)
_SEAL = "% Checksum: "
_STATEMENT = re.compile(rf"^[ \t]*+{STRUCTURE}\.(\w++)\s*+=\s*+([^;\n]*+);?", re.MULTILINE)
_NUMBER = re.compile(r"(?<![\w.])(\d+(?:\.\d*)?(?:e[+-]?\d+)?)")


def path_for(workbook: Path) -> Path:
    """YADA asks for letters and digits only, and MATLAB for a letter first."""
    stem = re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", workbook.stem))
    stem = stem if stem[:1].isalpha() else f"prior{stem}"
    return workbook.with_name(f"{stem[: fmt.LONGEST_NAME - len(_SUFFIX)]}{_SUFFIX}.m")


def _label(workbook: Path) -> str:
    """The only free text in the file, so it keeps nothing that could end a comment."""
    return re.sub(r"[^A-Za-z0-9 ._-]", "_", workbook.stem)


def statements(links: Mapping[str, Link]) -> dict[str, str]:
    """Each computed parameter's formula. `links` goes by the helpers' row names."""
    for helper, link in links.items():
        assert not fmt.name_problem(helper) and not fmt.name_problem(link.name)
    return {link.name: link.formula(f"{STRUCTURE}.{helper}") for helper, link in links.items()}


def text_for(workbook: Path, links: Mapping[str, Link]) -> str:
    lines = [
        f"function {STRUCTURE} = {path_for(workbook).stem}({STRUCTURE})",
        "% Computes each parameter that YADA estimates through a helper parameter.",
        f"% Written by dynare2yada for the workbook {_label(workbook)}.",
        "% Do not edit it: call it on the first line of your own update function instead.",
        "",
        *(f"{STRUCTURE}.{name} = {formula};" for name, formula in statements(links).items()),
        "",
        "end",
        "",
    ]
    body = "\n".join(lines)
    # Each local function stands after those that call it, so one pass finds all that are needed.
    for function in re.split(r"(?m)^(?=function )", _LOCAL_FUNCTIONS.read_text("ascii"))[1:]:
        name = function.partition("= ")[2].partition("(")[0]
        if f"{name}(" in body:
            body += f"\n{function.strip()}\n"
    return f"{body}{_SEAL}{_digest(body)}\n"


def _digest(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()[:32]


def read(path: Path) -> str | None:
    """None if there is no such file. Git may have changed its line ends."""
    try:
        data = read_bytes(path, limits.MODEL_BYTES)
    except FileNotFoundError:
        return None
    except TooLargeError:
        return ""
    return data.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")


def is_sealed(text: str) -> bool:
    """Whether it is as this tool wrote it."""
    body, _, digest = text.rpartition(_SEAL)
    return digest.strip() == _digest(body)


def belongs_to(text: str, workbook: Path) -> bool:
    """Whether this tool wrote it, and for no other workbook that is still there."""
    return bool(_OWNER.search(text)) and not serves_another(text, workbook)


def serves_another(text: str, workbook: Path) -> bool:
    """Such as a_1.xlsx and a1.xlsx, whose functions get the same name."""
    owner = _OWNER.search(text)
    return (
        owner is not None
        and owner[1] != _label(workbook)
        and any(_label(other) == owner[1] for other in workbook.parent.glob("*.xls*"))
    )


def differences(text: str, workbook: Path, links: Mapping[str, Link], rtol: float) -> list[str]:
    """How the file differs in meaning from the one that `links` give."""
    found, rest = _code(text)
    wanted, wanted_rest = _code(text_for(workbook, links))
    changed = [
        f"it computes {name} as {_short(found.get(name))}, "
        f"but the model gives {_short(wanted.get(name))}"
        for name in wanted | found
        if not _same_formula(found.get(name, ""), wanted.get(name, ""), rtol)
    ]
    if not changed and not is_sealed(text) and rest != wanted_rest:
        return ["its code has been edited"]
    return changed


def _code(text: str) -> tuple[dict[str, str], str]:
    """The formulas by parameter, and the rest of the code without comments and spaces."""
    code = re.sub(r"%.*", "", text)
    return dict(_STATEMENT.findall(code)), "".join(_STATEMENT.sub("", code).split())


def _short(formula: str | None) -> str:
    return (formula or "nothing").replace(f"{STRUCTURE}.", "").strip()[:300]


def _same_formula(first: str, second: str, rtol: float) -> bool:
    one, other = (_NUMBER.split("".join(text.split())) for text in (first, second))
    numbers = zip(one[1::2], other[1::2], strict=False)
    return one[::2] == other[::2] and all(
        math.isclose(float(a), float(b), rel_tol=rtol) for a, b in numbers
    )
