"""Give each workbook of a folder a sheet of priors, update that with --into, and look for damage.

    python tests/tools/public_workbooks.py FOLDER

Needs LibreOffice, and Octave with its package io.
"""

import contextlib
import re
import sys
import tempfile
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import openpyxl

import translator

sys.path.append(str(Path(__file__).parents[1]))
from outside import octave, save_again
from support import FIXTURES, HEADERS, parts

MAY_CHANGE = {"xl/worksheets/sheet999.xml", "xl/sharedStrings.xml", "xl/workbook.xml"}
NEW_STRINGS = {"[Content_Types].xml", "xl/_rels/workbook.xml.rels"}


def with_priors(source, target):
    """By plain text, so that neither this project nor openpyxl has touched the file."""
    found = parts(source)
    book, strings = found["xl/workbook.xml"].decode(), found.get("xl/sharedStrings.xml", b"")
    namespace, prefix = re.search(r'xmlns="(.*?)"', book)[1], re.search(r' (\w+):id="', book)[1]
    family = re.search(rf'xmlns:{prefix}="(.*?)"', book)[1]
    texts = [*HEADERS, "sigma", "estimated", "normal"]
    first = len(re.findall(rb"<si[ />]", strings))

    def cell(place, value):
        if not isinstance(value, str):
            return f'<c r="{place}"><v>{value}</v></c>'
        if b"</sst>" in strings:
            return f'<c r="{place}" t="s"><v>{first + texts.index(value)}</v></c>'
        return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'

    rows = ""
    for number, line in enumerate([HEADERS, ["sigma", "estimated", 1, "normal", 1, 2]], 1):
        cells = (cell(f"{c}{number}", v) for c, v in zip("ABCDEFGH", line, strict=False))
        rows += f'<row r="{number}">{"".join(cells)}</row>'
    data = f'<dimension ref="A1:H2"/><sheetData>{rows}</sheetData>'
    sheet = f'<worksheet xmlns="{namespace}">{data}</worksheet>'
    found["xl/worksheets/sheet999.xml"] = sheet.encode()
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    relation = (
        f'<Relationship Id="rId999" Type="{family}/worksheet" Target="worksheets/sheet999.xml"/>'
    )
    for name, closing, entry in (
        (
            "xl/workbook.xml",
            "</sheets>",
            f'<sheet name="YADA" sheetId="999" {prefix}:id="rId999"/>',
        ),
        ("xl/_rels/workbook.xml.rels", "</Relationships>", relation),
        (
            "[Content_Types].xml",
            "</Types>",
            f'<Override PartName="/xl/worksheets/sheet999.xml" ContentType="{kind}"/>',
        ),
        ("xl/sharedStrings.xml", "</sst>", "".join(f"<si><t>{text}</t></si>" for text in texts)),
    ):
        if name in found:
            found[name] = found[name].replace(closing.encode(), (entry + closing).encode())
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in found.items():
            archive.writestr(name, content)


def start_in(path):
    """The initial value of the first row, as openpyxl reads it."""
    with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(path)["YADA"]["C2"].value
    return None


def by_libreoffice(paths):
    batches = (paths[start : start + 20] for start in range(0, len(paths), 20))
    return [
        start_in(p)
        for batch in batches
        for p in save_again(batch, "xlsx", paths[0].parent / "again")
    ]


def by_octave(paths):
    attempt = "try, [~, ~, x] = xlsread('{0}', 'YADA'); printf('\\n@{0} %g\\n', x{{2,3}}); end\n"
    found = dict(
        re.findall(r"@(\S+) (\S+)", octave("pkg load io\n" + "".join(map(attempt.format, paths))))
    )
    return [float(found.get(str(path), "nan")) for path in paths]


def main(folder):
    result, tally, updated = translator.translate(FIXTURES / "small_nk.mod"), Counter(), []
    Path("old").mkdir(), Path("new").mkdir()
    for source in sorted(folder.glob("*.xls[xm]")):
        old, new = Path("old", source.name), Path("new", source.name)
        with_priors(source, old)
        new.write_bytes(old.read_bytes())
        tally["workbooks"] += 1
        try:
            result.update(new, sheet="YADA")
        except translator.TranslationError as error:
            print(error)
            continue
        before, after = parts(old), parts(new)
        allowed = MAY_CHANGE | (set() if "xl/sharedStrings.xml" in before else NEW_STRINGS)
        tally["updated"] += 1
        tally["other parts identical"] += all(
            after[n] == before[n] for n in before.keys() - allowed
        )
        updated.append((old, new))
    for name, read in (
        ("openpyxl", lambda paths: map(start_in, paths)),
        ("LibreOffice", by_libreoffice),
        ("xlsread", by_octave),
    ):
        olds, news = (read(list(paths)) for paths in zip(*updated, strict=True))
        for (_, path), old, new in zip(updated, olds, news, strict=True):
            tally[f"{name} reads the original"] += old == 1
            tally[f"{name} reads the result too"] += (old, new) == (1, 1.5)
            if old == 1 and new != 1.5:
                print(f"{name} no longer reads {path.name}")
    print(*(f"{count:5} {what}" for what, count in tally.items()), sep="\n")


if __name__ == "__main__":
    given = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main(given)
