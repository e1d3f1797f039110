"""The diagnostic codes. They are stable, and docs/diagnostics.md explains each."""

# Differences between a model and its workbook: errors that a team may choose to live with.
DRIFT = frozenset(
    {
        "changed-prior",
        "changed-start",
        "changed-status",
        "extra-row",
        "manual-slip",
        "missing-model",
        "missing-row",
        "stale-update-function",
    }
)

ERRORS = DRIFT | {
    "bad-cell",
    "bad-character",
    "bad-fields",
    "bad-rename",
    "bad-row-name",
    "bad-target",
    "bad-workbook",
    "cannot-keep",
    "duplicate",
    "file-error",
    "impossible-prior",
    "include-error",
    "internal-error",
    "limit-exceeded",
    "macro-error",
    "maximum-likelihood",
    "misplaced-block",
    "missing-prior",
    "no-block",
    "no-priors-in-force",
    "not-expressible",
    "not-text",
    "nothing-to-check",
    "self-reference",
    "start-outside-support",
    "syntax",
    "unknown-name",
    "unknown-shape",
    "unknown-value",
    "wrong-release",
}

WARNINGS = frozenset(
    {
        "bounds-cut-mass",
        "content-lost",
        "density-pole",
        "dof-rounded",
        "dotted-prior",
        "dynare-bug",
        "flat-prior",
        "foreign-type",
        "frozen-calibration",
        "further-prior",
        "helper-parameter",
        "later-estimation",
        "manual-wiring",
        "matlab-edits-priors",
        "mode-file",
        "name-changed",
        "not-estimated",
        "number-as-text",
        "odd-field",
        "odd-row",
        "outside-code",
        "recalled-convention",
        "start-outside-bounds",
        "stray-prior",
        "truncation-as-bounds",
        "unchecked-names",
        "undecided-block",
        "unknown-calibration",
        "unmatched-row",
        "unused-setting",
        "version-sensitive",
    }
)

ALL = ERRORS | WARNINGS
