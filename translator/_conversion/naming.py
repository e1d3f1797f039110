"""The names of the rows."""

from collections.abc import Container, Iterable, Mapping

from translator._base.diagnostics import Location, Report, suggest
from translator._dynare.model import Model
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt


def default_name(target: Target) -> str:
    return "_".join(target.names if target.kind == "parameter" else (target.kind, *target.names))


class Names:
    """Hands out each name once. A made-up name yields to declared parameters and --rename."""

    def __init__(self, model: Model, rename: Mapping[str, str], file: str, report: Report) -> None:
        self._report = report
        targets = [each.target for each in model.priors] + [c.target for c in model.calibrations]
        self._chosen = self._resolve(rename, targets, model, Location(file))
        self._reserved = {*self._chosen.values(), *(model.parameters - self._chosen.keys())}
        self._owners: dict[str, Target] = {}

    def _resolve(
        self, rename: Mapping[str, str], targets: Iterable[Target], model: Model, where: Location
    ) -> dict[str, str]:
        keys = {default_name(target): target.key for target in targets}
        keys |= {key: key for key in (*keys.values(), *model.parameters)}
        chosen = {}
        for text, name in rename.items():
            key = keys.get(Target.from_text(text).key)
            if problem := fmt.name_problem(name):
                message = f"--rename cannot give the name {name[:80]!r}: {problem}"
                self._report.add("bad-rename", where, message, "Choose another name.")
            elif key:
                chosen[key] = name
            elif not self._report.errors:  # else its own line may be the faulty one
                remedy = suggest(text, keys, 'Write it as in the model: --rename "stderr e=sigma".')
                message = f"--rename names {text[:80]!r}, for which there is no row"
                self._report.add("bad-rename", where, message, remedy)
        return chosen

    def of(self, target: Target, where: Location) -> str:
        name = self.chosen(target)
        if target.key not in self._chosen and target.kind != "parameter":
            return self._free(name, target, where)
        if (owner := self._owners.setdefault(name, target)) != target:
            message = f"both {owner} and {target} would be called {name}"
            remedy = (
                "Rename the other one too. A calibrated one that no derived parameter needs "
                "can be left out with --no-calibrated."
            )
            self._report.add("bad-rename", where, message, remedy)
        return name

    def is_named(self, target: Target) -> bool:
        """Whether a parameter has been handed its name."""
        return self._owners.get(self.chosen(target)) == target

    def chosen(self, target: Target) -> str:
        """The name that a target is to get, if that is free."""
        return self._chosen.get(target.key) or default_name(target)

    def of_derived(self, parameter: str, where: Location) -> str:
        target = Target("parameter", (parameter,))
        name = self.of(target, where)
        if problem := fmt.name_problem(name):
            stem = name.lstrip("_0123456789")[: fmt.LONGEST_NAME - 10] or "derived"
            name = self._free(f"{stem}_", target, where)
            message = f"{parameter} is called {name}, since {problem}"
            self._report.add("name-changed", where, message, rename_hint(target), parameter)
        return name

    def helper(self, name: str, target: Target, where: Location) -> str:
        return self._free(name + fmt.HELPER_SUFFIX, target, where)

    def _free(self, wanted: str, target: Target, where: Location) -> str:
        name = wanted
        while name in self._reserved or name in self._owners:
            name += "_"
        self._owners[name] = target
        if name != wanted:
            message = f"the row of {target} is called {name}, since {wanted} is taken"
            self._report.add("name-changed", where, message, rename_hint(target), str(target))
        return name


def rename_hint(target: Target) -> str:
    return f'Choose a name with --rename "{target}=NAME".'


def guess_target(name: str, names: Container[str]) -> Target:
    """The inverse of `default_name`, for one of `names`. Raises ValueError if unclear."""
    kind, _, rest = name.partition("_")
    if kind in ("stderr", "skew") and rest:
        return Target(kind, (rest,))
    if kind != "corr" or "_" not in rest:
        return Target("parameter", (name,))
    pairs = [(rest[:at], rest[at + 1 :]) for at, letter in enumerate(rest) if letter == "_"]
    if len(pairs) > 1:
        pairs = [p for p in pairs if any(f"stderr_{n}" in names for n in p)]
    if len(pairs) != 1:
        raise ValueError(f'its two shocks are unclear; use --rename "corr e, u={name[:80]}"')
    return Target("corr", pairs[0])
