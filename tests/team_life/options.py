"""The options that the team uses, by "Which options count" in docs/commands.md."""

OPTION_KEYS = ("defines", "set_values", "rename", "calibrated", "derived")
_DEFAULTS = {"--no-calibrated": "True", "--derived": "False"}
_FLAGS = {
    "defines": "-D",
    "set_values": "--set ",
    "rename": "--rename ",
    "calibrated": "--no-calibrated",
    "derived": "--derived",
}


def overlaid(*layers):
    """A later layer wins. -D, --set and --rename count name by name."""
    merged = {}
    for layer in layers:
        for key, value in layer.items():
            if isinstance(value, dict):
                merged[key] = merged.get(key, {}) | value
            else:
                merged[key] = value
    return merged


def entries_of(options):
    """Each value as text, by its flag and name, such as "-Dspread". Other keys are left out."""
    entries = {}
    for key in OPTION_KEYS:
        value = options.get(key, {})
        values_by_name = value if isinstance(value, dict) else {"": value}
        for name, entry_value in values_by_name.items():
            entries[_FLAGS[key] + name] = str(entry_value)
    return entries


def lost_options(before, after, overriding=()):
    """The flags whose value is gone, unless one of the `overriding` options has put its own."""
    now = _DEFAULTS | entries_of(after)
    wanted = {entry for options in overriding for entry in entries_of(options).items()}
    return [
        flag
        for flag, value in entries_of(before).items()
        if value not in (now.get(flag), _DEFAULTS.get(flag)) and (flag, now.get(flag)) not in wanted
    ]


def are_alike(first, second):
    return _DEFAULTS | entries_of(first) == _DEFAULTS | entries_of(second)
