"""Files of a model that take the place of the code with which Dynare computes the prior."""

import os
from collections.abc import Iterable
from pathlib import Path

from translator._base.diagnostics import Location, Report, listing
from translator._base.paths import names_present, relative
from translator._dynare.interpreter.forgetting import VERIFY_REMEDY
from translator._dynare.syntax.keywords import words

# The functions of Dynare 4.3 to 6.1 that make a prior or its bounds, that turn a draw into
# parameters, or that add up the log posterior.
_PRIOR_CODE = words("""
    set_prior priordens beta_specification gamma_specification inverse_gamma_specification
    uniform_specification weibull_specification ig1fun lpdfgam lpdfgbeta lpdfgweibull lpdfig1
    lpdfig2 lpdfnorm mode_and_variance_to_mean

    prior_bounds set_mcmc_prior_bounds compute_prior_mode do_parameter_initialization
    endogenous_prior endogenous_prior_restrictions

    set_all_parameters set_parameters set_parameters_locally check_for_calibrated_covariances
    check_bounds_and_definiteness_estimation evaluate_steady_state evaluate_steady_state_file

    dynare_estimation dynare_estimation_1 dynare_estimation_init dsge_likelihood DsgeLikelihood
    dsge_var_likelihood DsgeVarLikelihood non_linear_dsge_likelihood dsge_conditional_likelihood_1
""")
# The second ending is that of MATLAB's encrypted code.
_PRIOR_FILES = sorted(name + suffix for name in _PRIOR_CODE for suffix in (".m", ".p"))


def warn_of_replaced_code(folders: Iterable[Path], where: Location, report: Report) -> None:
    """Give one warning for all files in `folders` that replace Dynare's code for priors.

    MATLAB searches those folders before Dynare's own.
    """
    files = [file for folder in folders for file in _prior_code_in(folder)]
    if not files:
        return
    home = Path(where.file).parent  # so that the message is the same in any working directory
    names = listing(relative(file, home) for file in files)
    report.add(
        "replaced-dynare-code",
        where,
        f"MATLAB takes {names} in place of Dynare's own code, so a prior may mean something else "
        "than it does in Dynare; the rows have Dynare's meaning",
        f"A saved run does not show which code ran. {VERIFY_REMEDY}",
    )


def folder_of_model(saved_run: Path) -> Path:
    """Return the folder of the model that a saved run comes from.

    From Dynare 5 on, a run is saved in MODEL/Output. Before, it lay beside the model.
    """
    if saved_run.absolute().parent.name == "Output":
        return Path(os.path.normpath(saved_run.parent / os.pardir / os.pardir))
    return saved_run.parent


def _prior_code_in(folder: Path) -> list[Path]:
    return [folder / name for name in names_present(folder, _PRIOR_FILES)]
