"""A model as the files that a user of Dynare would have."""

import numpy as np

from random_runs.likelihood import observations
from random_runs.models import (
    CSMINWEL,
    NEWRAT,
    OBSERVED,
    PARAMETERS,
    SIMPLEX,
    Restriction,
    Sampler,
    SteadyState,
)

EQUATIONS = """var y z w;
varexo e u v;
parameters a b c k mu;
model(linear);
y - mu = a*(y(-1) - mu) + c*z + e;
z = b*z(-1) + k*u;
w = b*w(-1) + v;
end;
varobs y z w;"""

STEADY_STATE_BLOCK = "steady_state_model; k = 1 + c^2/4; y = mu; z = 0; w = 0; end;"
STEADY_STATE_FILE = """function [levels, values, failed] = {name}_steadystate(levels, exo, M_, opts)
values = M_.params;
values(4) = 1 + values(3)^2/4;
levels = [values(5); 0; 0];
failed = 0;
end
"""

# These are so wide that they reject no start.
RESTRICTION_BLOCKS = {
    Restriction.IRF: "irf_calibration; y, e, [-50, 50]; end;",
    Restriction.MOMENT: "moment_calibration; y, y, [0, 500]; end;",
}
RESTRICTION_FILE = """function log_density = {name}_prior_restrictions(M_, oo_, opts, data, info)
log_density = -M_.params(1)^2 - 1;
end
"""

# The properties hold at any point, so neither the optimizer nor the sampler needs to converge.
QUIET_OPTIONS = "datafile='data.csv', nograph, plot_priors=0, nodiagnostic, mh_nblocks=1"
ITERATIONS = {CSMINWEL: 2, NEWRAT: 1, SIMPLEX: 12}
METROPOLIS = (
    "mh_replic=30, posterior_sampling_method='random_walk_metropolis_hastings', "
    "mcmc_jumping_covariance=identity_matrix, mh_jscale=0.01, mh_drop=0.1"
)
SLICE = "mh_replic=6, posterior_sampling_method='slice', mh_drop=0.1"
FROM_MODE = "posterior_sampler_options=('slice_initialize_with_mode', 1)"
FROM_START = "posterior_sampler_options=('slice_initialize_with_mode', 0)"


def write_model(model, folder):
    """Returns the path of the .mod file."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files_of(model).items():
        (folder / name).write_text(text)
    return folder / f"{model.name}.mod"


def files_of(model):
    files = {f"{model.name}.mod": mod_text(model), "data.csv": data_text(model)}
    if model.steady_state is SteadyState.FILE:
        files[f"{model.name}_steadystate.m"] = STEADY_STATE_FILE.format(name=model.name)
    if model.restriction is Restriction.FILE:
        files[f"{model.name}_prior_restrictions.m"] = RESTRICTION_FILE.format(name=model.name)
    return files


def data_text(model):
    lines = [",".join(map(np.format_float_positional, row)) for row in observations(model.seed)]
    return "\n".join([",".join(OBSERVED), *lines, ""])


def mod_text(model):
    lines = [EQUATIONS, *calibration_lines(model)]
    if model.steady_state is SteadyState.BLOCK:
        lines.append(STEADY_STATE_BLOCK)
    if model.restriction in RESTRICTION_BLOCKS:
        lines.append(RESTRICTION_BLOCKS[model.restriction])
    for number, estimation in enumerate(model.estimations, start=1):
        if number > 1:
            lines += recalibration_lines(model, number)
        if estimation.priors:
            lines += prior_blocks(estimation.priors, model.use_calibration)
        lines.append(estimation_command(estimation, model))
    return "\n".join([*lines, ""])


def calibration_lines(model):
    assignments = []
    shocks = []
    for target, value in ({"mu": 0} | model.calibration).items():
        kind, _, names = target.partition(" ")
        if target in PARAMETERS:
            assignments.append(f"{target} = {value};")
        elif kind == "stderr":
            shocks.append(f"var {names}; stderr {value};")
        else:
            shocks.append(f"{target} = {value};")
    return assignments + block("shocks", shocks)


def recalibration_lines(model, number):
    """A parameter that is no longer estimated would otherwise keep its estimate."""
    still_estimated = model.targets_at(number)
    dropped = [target for target in model.targets_at(number - 1) if target not in still_estimated]
    return [f"{target} = {model.calibration[target]};" for target in dropped]


def block(opening, lines):
    if not lines:
        return []
    return [f"{opening};", *lines, "end;"]


def prior_blocks(priors, use_calibration):
    starts = []
    bounds = []
    for prior in priors:
        if prior.start_in_own_block:
            starts.append(f"{prior.target}, {prior.start};")
        if prior.bounds_in_own_block:
            bounds.append(f"{prior.target}, {prior.lower}, {prior.upper};")
    lines = block("estimated_params", [prior_line(prior) for prior in priors])
    if use_calibration:
        lines += ["estimated_params_init(use_calibration);", *starts, "end;"]
    else:
        lines += block("estimated_params_init", starts)
    return lines + block("estimated_params_bounds", bounds)


def prior_line(prior):
    start = None if prior.start_in_own_block else prior.start
    has_bounds = prior.lower is not None or prior.upper is not None
    fields = [prior.target]
    if has_bounds and not prior.bounds_in_own_block:
        fields += [start, prior.lower, prior.upper]
    elif start is not None:
        fields.append(start)
    fields += [prior.shape, prior.mean, prior.sd]
    if prior.p3 is not None or prior.p4 is not None:
        fields += [prior.p3, prior.p4]
    return ", ".join("" if field is None else str(field) for field in fields) + ";"


def estimation_command(estimation, model):
    options = [QUIET_OPTIONS, *sampler_options(estimation, model)]
    for option, value in estimation.options.items():
        options.append(option if value is None else f"{option}={value}")
    return f"estimation({', '.join(options)});"


def sampler_options(estimation, model):
    name = model.name
    optimizer = estimation.optimizer
    if model.restriction is Restriction.FILE:
        optimizer = SIMPLEX  # the others save its function handle, at which Octave fails
    search = f"mode_compute={optimizer}, optim=('MaxIter', {ITERATIONS[optimizer]})"
    from_file = f"mode_compute=0, mode_file='{name}/Output/{name}_mode'"
    # A slice sampler left over from the estimation before would make mode_compute=0 mean more.
    no_draws = "mh_replic=0, posterior_sampling_method='random_walk_metropolis_hastings'"
    return {
        Sampler.NOTHING: ["mode_compute=0", no_draws],
        Sampler.MODE: [search, no_draws],
        Sampler.METROPOLIS: [search, METROPOLIS],
        Sampler.METROPOLIS_FROM_FILE: [from_file, METROPOLIS],
        Sampler.SLICE: [search, SLICE, FROM_MODE],
        Sampler.SLICE_ALONE: ["mode_compute=0", SLICE, FROM_START],
    }[estimation.sampler]
