"""What makes the posterior of an estimation, in a form in which two can be compared.

Each estimation overwrites the mode file, which does not say whose it is. That matters only if the
estimations of a model differ in one of these.
"""

from collections.abc import Mapping
from typing import NamedTuple

from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import FURTHER_PRIORS, PRIOR_TRUNC
from translator._dynare.interpreter.memory import Value, comparable
from translator._dynare.interpreter.prior_table import PriorTable


class Posterior(NamedTuple):
    """Each part is equal for two estimations that agree in it. Starts are in neither."""

    prior_facts: object
    likelihood_facts: object


def posterior_now(
    context: Context, table: PriorTable, calibration: Mapping[str, Value], keyword: str
) -> Posterior:
    """That of the command `keyword`, which is about to run."""
    lines = {key: entry.prior_meaning for key, entry in table.entries.items()}
    prior_options = {
        name: comparable(setting.value)
        for name, setting in context.options.items()
        if name == PRIOR_TRUNC or name in FURTHER_PRIORS
    }
    fixed_values = {key: comparable(value) for key, value in calibration.items()}
    return Posterior(
        prior_facts=(lines, prior_options, context.has_restriction_block),
        likelihood_facts=(keyword, dict(context.likelihood_settings), fixed_values),
    )
