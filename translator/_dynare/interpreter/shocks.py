"""Running a shocks block."""

import math
from dataclasses import replace

from translator._base.budget import Cost
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.memory import ZERO, Known
from translator._dynare.syntax.statements import (
    Shocks,
)


def run_shocks(context: Context, block: Shocks) -> None:
    memory = context.memory
    context.budget.spend(Cost.SHOCK_LINE, len(block.lines))
    if block.overwrite:
        memory.shocks.reset(context.undecided.value if context.undecided else ZERO)
    for line in block.lines:
        key, value = line.target.key, context.evaluator.dynare(line.value, line.span)
        if line.target.kind == "stderr" and isinstance(value, Known):
            size = value.number  # Dynare keeps the variance, so a sign is lost
            size = abs(size) if not line.squared else math.sqrt(size) if size >= 0 else math.nan
            value = replace(value, value=size)
        if line.target.kind == "corr":
            (memory.covariances.add if line.squared else memory.covariances.discard)(key)
        memory.shock_lines[key] = line.target, line.span
        context.assign(memory.shocks, key, value)
