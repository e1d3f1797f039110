"""`--save` makes its options and its pairing count, for that model alone."""

from team_life.option_property import same_pairs, take_stock
from team_life.options import are_alike, overlaid


def require_saved(team, before, model, workbook, options):
    """`options` are the keywords of the conversion, which has written `workbook`."""
    after = take_stock(team)
    for any_model, table in before.in_settings.items():
        wanted = overlaid(table, options) if any_model == model else table
        if not are_alike(wanted, after.in_settings[any_model]):
            details = f"{any_model} has {after.in_settings[any_model]}, not {wanted}"
            team.fail("--save leaves a model with the wrong options", details)

    for old, new in same_pairs(before, after):
        is_kept = any(map(are_alike, old.possible_options, new.possible_options))
        if old.workbook != workbook and not is_kept:
            team.fail("--save gives another workbook other options", f"{old} became {new}")

    team.counts["saves"] += 1
    if options.get("into") or options.get("output"):
        pairs = [pair for pair in after.pairs if (pair.model, pair.workbook) == (model, workbook)]
        if not any("settings" in pair.grounds for pair in pairs):
            team.fail("--save does not pair", f"{model} and {workbook}")
        team.counts["saves: with --into" if options.get("into") else "saves: with -o"] += 1
    if team.look().has_nested_settings(model):
        team.counts["saves: in nested settings"] += 1
