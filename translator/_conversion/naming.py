"""The names of the rows."""

from collections.abc import Container, Mapping

from translator._base.diagnostics import Location, Report, suggest
from translator._dynare.model import Model
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt


def default_name(target: Target) -> str:
    """Return the default name of a target's row, such as alpha, stderr_e or corr_e_u."""
    if target.kind == "parameter":
        return "_".join(target.names)
    return "_".join((target.kind, *target.names))


class Names:
    """Assigns unique row names. Declared parameters and --rename win over generated names."""

    def __init__(self, model: Model, rename: Mapping[str, str], file: str, report: Report) -> None:
        self._report = report
        self._renamed = self._resolve(rename, model, Location(file))  # by the targets' keys
        self._reserved = {*self._renamed.values(), *(model.parameters - self._renamed.keys())}
        self._owners: dict[str, Target] = {}  # by the names that have been handed out

    def _resolve(self, rename: Mapping[str, str], model: Model, where: Location) -> dict[str, str]:
        """The names that --rename gives, by the keys of their targets."""
        keys = _keys_by_spelling(model)
        renamed = {}
        for text, name in rename.items():
            key = keys.get(Target.from_text(text).key)
            if problem := fmt.name_problem(name):
                message = f"--rename cannot give the name {name[:80]!r}: {problem}"
                self._report.add("bad-rename", where, message, "Choose another name.")
            elif key:
                renamed[key] = name
            elif not self._report.errors:  # else its own line may be the faulty one
                remedy = suggest(text, keys, 'Write it as in the model: --rename "stderr e=sigma".')
                message = f"--rename names {text[:80]!r}, for which there is no row"
                self._report.add("bad-rename", where, message, remedy)
        return renamed

    def of(self, target: Target, where: Location) -> str:
        """Assign a target its name, and return it."""
        name = self.chosen(target)
        is_made_up = target.key not in self._renamed and target.kind != "parameter"
        if is_made_up:
            return self._assign_unique(name, target, where)
        owner = self._owners.setdefault(name, target)
        if owner != target:
            message = f"both {owner} and {target} would be called {name}"
            remedy = (
                "Rename the other one too. A calibrated one that no derived parameter needs "
                "can be left out with --no-calibrated."
            )
            self._report.add("bad-rename", where, message, remedy)
        return name

    def is_named(self, target: Target) -> bool:
        """Whether a parameter has already been assigned its name."""
        return self._owners.get(self.chosen(target)) == target

    def chosen(self, target: Target) -> str:
        """The name that a target is to get, if that is free."""
        return self._renamed.get(target.key) or default_name(target)

    def of_derived(self, parameter: str, where: Location) -> str:
        """Assign a derived parameter its name, or a similar one if YADA cannot take that."""
        target = Target("parameter", (parameter,))
        name = self.of(target, where)
        if problem := fmt.name_problem(name):
            stem = name.lstrip("_0123456789")[: fmt.LONGEST_NAME - 10] or "derived"
            name = self._assign_unique(f"{stem}_", target, where)
            message = f"{parameter} is called {name}, since {problem}"
            self._report.add("name-changed", where, message, rename_hint(target), parameter)
        return name

    def helper(self, name: str, target: Target, where: Location) -> str:
        """Assign and return the name of the helper's row for the parameter `name`."""
        return self._assign_unique(name + fmt.HELPER_SUFFIX, target, where)

    def _assign_unique(self, wanted: str, target: Target, where: Location) -> str:
        """Assign the name `wanted`, with underscores appended until it is unique."""
        name = wanted
        while name in self._reserved or name in self._owners:
            name += "_"
        self._owners[name] = target
        if name != wanted:
            message = f"the row of {target} is called {name}, since {wanted} is taken"
            self._report.add("name-changed", where, message, rename_hint(target), str(target))
        return name


def _keys_by_spelling(model: Model) -> dict[str, str]:
    """Map each spelling that --rename accepts for a target to the target's key.

    A target may be named by its row's default name, or as the model does.
    """
    targets = [prior.target for prior in model.priors]
    targets += [calibration.target for calibration in model.calibrations]
    by_default_name = {default_name(target): target.key for target in targets}
    by_own_key = {key: key for key in (*by_default_name.values(), *model.parameters)}
    return by_default_name | by_own_key


def rename_hint(target: Target) -> str:
    return f'Choose a name with --rename "{target}=NAME".'


def guess_target(name: str, names: Container[str]) -> Target:
    """Return the target whose `default_name` is `name`. Raises ValueError if that is unclear.

    `names` are the names of all rows.
    """
    kind, _, rest = name.partition("_")
    if kind in ("stderr", "skew") and rest:
        return Target(kind, (rest,))
    if kind != "corr" or "_" not in rest:
        return Target("parameter", (name,))
    # A shock's name may hold underscores too. A stderr's row then shows where to divide the two.
    pairs = [(rest[:at], rest[at + 1 :]) for at, letter in enumerate(rest) if letter == "_"]
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if any(f"stderr_{shock}" in names for shock in pair)]
    if len(pairs) != 1:
        raise ValueError(f'its two shocks are unclear; use --rename "corr e, u={name[:80]}"')
    return Target("corr", pairs[0])
