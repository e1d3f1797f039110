"""Writing the MATLAB function with which the user's own Dynare confirms a workbook."""

import errno
import os
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from translator._api.library.translation import Translation, translate_file
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import WorkItem, inventory_of_pairs
from translator._api.repository.kinds import MODEL_SUFFIXES, FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._base import limits
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    listing,
    without,
)
from translator._base.files import StrPath, read_bytes, replace_files
from translator._base.matlab_names import dotted_name_problem, identifier_problem
from translator._base.options import OptionError, OptionKeywords, Options
from translator._base.paths import as_on_disk, path_from, real
from translator._base.shell import our_command, with_command
from translator._conversion.verification.function_text import (
    function_text,
    is_untouched_function,
    names_in_use,
)
from translator._conversion.verification.port import Port, check_renames, port_rows
from translator._yada.parameters.source import check_priors
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.function_file import FunctionFile
from translator._yada.workbook.reader import Contents, read_contents


@dataclass(frozen=True)
class VerifyResult:
    """The function that `verify` has written, and the files that it will hold against Dynare."""

    function: Path
    workbook: Path
    sheet: str
    update_function: Path | None
    diagnostics: tuple[Diagnostic, ...]


def verify(
    model: StrPath,
    *,
    output: StrPath | None = None,
    against: StrPath | None = None,
    sheet: str | None = None,
    rtol: float | None = None,
    force: bool = False,
    ignore: Collection[str] = (),
    config: StrPath | None = None,
    **options: Unpack[OptionKeywords],
) -> VerifyResult:
    """Write a MATLAB function that lets your own Dynare confirm a model's workbook.

    Nothing is compared until you run that function in MATLAB or Octave.

    Args:
        model: the .mod file.
        output: the .m file. By default MODEL_verify.m beside the model.
        against, sheet: the workbook and its sheet of priors. By default, as `check` finds them.
        rtol: the relative error that the cells may have, in a workbook that was typed by hand.
        force: overwrite a file that this tool did not write, or that has been edited since.
        ignore, config: as for `check`.
        options: as for `check`. `defines`, `include_dirs`, `estimation` and `rename` count here.

    Raises:
        TranslationError: if there is no workbook, or a row cannot be compared.
        OSError: for a file that cannot be opened or may not be overwritten.
        ValueError: for a faulty option or setting.

    Example:
        >>> verify("fixtures/format_2/stored.mod").function.name
        'stored_verify.m'
    """
    path = as_on_disk(model)
    _require_model_for_dynare(path)
    function = _function_path(path, output)
    configuration = Configuration(
        options, config, ignore, sheet, rtol, prints_absolute_paths=path.is_absolute()
    )
    inventory = inventory_of_pairs([path], configuration, Path(against) if against else None)
    item = next(item for item in inventory.items if item.is_named)
    workbook = _choose_workbook(item)

    report = Report()
    contents = read_contents(Book(workbook.path, report), workbook.sheet, report)
    update_function = contents.function(workbook.path)
    port = _port(item, contents, update_function, function.parent, report)
    _save(function, function_text(function.stem, port), force)
    return VerifyResult(
        function=function,
        workbook=workbook.path,
        sheet=contents.layout.sheet,
        update_function=update_function.path if port.needs_update_function else None,
        diagnostics=without(report.found, item.choices.ignore),
    )


def _require_model_for_dynare(model: Path) -> None:
    model.stat()  # raises the error that says that it is missing
    if model.suffix.lower() not in MODEL_SUFFIXES or not model.is_file():
        raise OptionError(f"verify needs the .mod or .dyn file that Dynare runs, unlike {model}")
    if problem := identifier_problem(model.stem):
        raise OptionError(f"Dynare cannot run {model.name}: {problem}")


def _function_path(model: Path, output: StrPath | None) -> Path:
    usual_name = f"{model.stem}_verify.m"
    path = as_on_disk(output) if output else model.with_name(usual_name)
    if path.is_dir():
        path /= usual_name
    if path.suffix != ".m":
        raise OptionError(f"the function's name must end in .m, unlike {path}")
    problem = identifier_problem(path.stem) or dotted_name_problem(path.stem)
    model_function_names = {
        model.stem + ending for ending in ("", "_steadystate", "_prior_restrictions")
    }
    if path.stem in model_function_names | names_in_use() or path.stem.endswith("Update"):
        problem = "Dynare, an update function or the function itself needs that name"
    if problem:
        raise OptionError(f"the function cannot be called {path.stem}: {problem}. Use -o.")
    return path


def _choose_workbook(model: WorkItem) -> ComparisonTarget:
    """Return the workbook to verify.

    If the model has several, it is the one that the settings pair with it, or else the default one.
    """
    where = Location(str(model.path))
    workbooks = [other for other in model.comparison_targets if other.kind is FileKind.WORKBOOK]
    if len(workbooks) < len(model.comparison_targets):
        raise OptionError("--against needs a workbook here")
    if not workbooks:
        remedy = with_command(
            "Name it with --against.", our_command("convert", model.path), "make one"
        )
        Report().stop("no-workbook", where, "this model has no workbook to verify", remedy)
    if len(workbooks) == 1:
        return workbooks[0]
    preferred = real(model.main_workbook)
    for workbook in workbooks:
        if real(workbook.path) == preferred:
            return workbook
    names = listing(str(workbook.path) for workbook in workbooks)
    raise OptionError(f"{model.path} has the workbooks {names}. Choose one with --against.")


def _port(
    model: WorkItem,
    contents: Contents,
    update_function: FunctionFile,
    folder: Path,
    report: Report,
) -> Port:
    """Gather the facts for the function, which is to lie in `folder`."""
    workbook, choices = contents.book.path, model.choices
    options = choices.options(contents.recorded_options(model.path))
    rtol = choices.rtol or 0.0
    if not contents.lines:
        where = Location(str(workbook), contents.layout.header_row)
        report.stop("bad-workbook", where, "there is no row below the header", "Add the priors.")
    check_priors(contents, contents.rows.values(), report)
    report.raise_errors()
    serves_another_workbook = update_function.serves_another_workbook
    function_code = "" if serves_another_workbook else update_function.text or ""
    check_renames(Options.of(choices.from_caller).rename, contents, function_code, report)
    rows = port_rows(contents, options, rtol, report)
    report.raise_errors()

    translation = _try_translate(model.path, options)
    warning_codes = {warning.code for warning in translation.diagnostics} if translation else set()
    has_formulas = bool(translation and translation.derived)
    return Port(
        model_folder=path_from(folder, model.path.parent),
        model=model.path.name,
        workbook=path_from(folder, workbook),
        sheet=contents.chosen_sheet or "",
        checksum=zlib.adler32(read_bytes(workbook, limits.WORKBOOK_BYTES)),
        update_function="" if serves_another_workbook else path_from(folder, update_function.path),
        needs_update_function=bool(function_code or contents.links or has_formulas),
        options=options,
        rows=rows,
        rtol=rtol,
        calls_solver=bool(translation and translation._conversion.calls_solver),
        depends_on_release=not warning_codes.isdisjoint({"version-sensitive", "dynare-bug"}),
    )


def _try_translate(model: Path, options: Options) -> Translation | None:
    """Translate the model, or return None if that fails. It can be verified all the same."""
    try:
        return translate_file(model, options)
    except (TranslationError, OSError):
        return None


def _save(path: Path, text: str, force: bool) -> None:
    if os.path.isfile(path) and not force:
        # Git may have changed its line ends.
        old_text = path.read_bytes().decode(errors="replace").replace("\r\n", "\n")
        if not is_untouched_function(old_text):
            cause = "verify did not write it, or it has been edited since"
            raise FileExistsError(errno.EEXIST, f"{cause}. Use --force to replace it", str(path))
    replace_files({path: text.encode("ascii")})
