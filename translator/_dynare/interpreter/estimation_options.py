"""The options of an estimation, whether they are given to the command or set in options_."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from translator._dynare.expressions.trees import read_number
from translator._dynare.interpreter.memory import Known, Unknown, Value
from translator._dynare.syntax.keywords import words
from translator._dynare.syntax.matlab_text import bracketed
from translator._dynare.text.positions import Span

PRIOR_TRUNC = "prior_trunc"
MODE_FILE = "mode_file"
HOMOTOPY_MODE = "homotopy_mode"  # an option of `steady`
DSGE_VAR = "dsge_var"
USE_CALIBRATION = "use_calibration_initialization"
START_AT_MODE = "initialize_estimated_parameters_with_the_prior_mode"
PRIOR_RESTRICTIONS = "prior_restrictions"
RESTRICTION_BLOCKS = "endogenous_prior_restrictions"  # set by irf_calibration, moment_calibration
PENALIZED_ESTIMATOR = "penalized_estimator"

# The options that change the prior beyond its block, each with a description of its effect.
FURTHER_PRIORS = {
    "endogenous_prior": "adds to the prior",
    RESTRICTION_BLOCKS: "rejects draws, and so cuts the prior",
    PRIOR_RESTRICTIONS: "restricts the prior further",
    "estimate_initial_states_endogenous_prior": "estimates initial states, with a prior,",
    PENALIZED_ESTIMATOR: "replaces each prior by a normal of the same mean and sd",
    DSGE_VAR: "makes the model the prior of a VAR",
}
# These methods of method_of_moments turn penalized_estimator on, whether it is written or not.
PENALIZED_METHODS = ("gmm", "smm")
OPTIONS_THAT_MATTER = (PRIOR_TRUNC, MODE_FILE, USE_CALIBRATION, START_AT_MODE, *FURTHER_PRIORS)

# These leave the prior alone, but choose the data or the way in which the likelihood is computed.
LIKELIHOOD_OPTIONS = words("""
    add_tiny_number_to_cholesky bandpass_filter bartlett_kernel_lag bounded_shock_support burnin
    conditional_likelihood constant cpf_weights datafile diffuse_filter diffuse_kalman_tol
    distribution_approximation dsge_varlag fast_kalman_filter filter_algorithm first_obs
    heteroskedastic_filter hp_filter irf_matching_file kalman_algo kalman_tol
    keep_kalman_algo_if_singularity_is_detected lik_algo lik_init logdata loglinear mom_method nobs
    noconstant nonlinear_filter_initialization number_of_particles one_sided_hp_filter order
    partial_information particle_filter_options prefilter presample proposal_approximation pruning
    qz_criterium qz_zero_threshold resampling resampling_method resampling_threshold
    rescale_prediction_error_covariance seed simulation_method simulation_multiple
    skewed_kalman_mvnlogcdf skewed_kalman_prune_tol skewed_kalman_rank_deficiency_transform
    use_univariate_filters_if_singularity_is_detected weighting_matrix
    weighting_matrix_scaling_factor xls_range xls_sheet
""")
# These only steer the optimiser and the sampler, or choose what is reported.
SEARCH_AND_OUTPUT_OPTIONS = words("""
    additional_optimizer_steps aim_solver analytic_derivation analytic_jacobian
    analytic_standard_errors analytical_girf ar bayesian_irf brooks_gelman_plotrows
    conditional_variance_decomposition conf_sig consider_all_endogenous
    consider_all_endogenous_and_auxiliary consider_only_observed contemporaneous_correlation
    cova_compute diagonal_only dirname dr dr_cycle_reduction_maxiter dr_cycle_reduction_tol
    dr_logarithmic_reduction_maxiter dr_logarithmic_reduction_tol drop emas_drop emas_girf
    emas_max_iter emas_tolf filter_covariance filter_decomposition filter_step_ahead filtered_vars
    forecast frequentist_smoother geweke_interval graph graph_format huge_number irf irf_in_percent
    irf_plot_threshold irf_shocks k_order_solver load_mh_file load_results_after_load_mh lyapunov
    lyapunov_complex_threshold lyapunov_doubling_tol lyapunov_fixed_point_tol
    mcmc_jumping_covariance mh_conf_sig mh_drop mh_init_scale mh_init_scale_factor
    mh_initialize_from_previous_mcmc mh_initialize_from_previous_mcmc_directory
    mh_initialize_from_previous_mcmc_prior mh_initialize_from_previous_mcmc_record mh_jscale mh_mode
    mh_nblocks mh_posterior_mode_estimation mh_recover mh_replic mh_tune_guess mh_tune_jscale
    mode_check mode_check_neighbourhood_size mode_check_number_of_points mode_check_symmetric_plots
    mode_compute moments_varendo no_init_estimation_check_first_obs no_posterior_kernel_density
    nocorr nodecomposition nodiagnostic nodisplay nograph nomoments noprint optim periods
    plot_priors posterior_graph posterior_max_subsample_draws posterior_nograph
    posterior_sampler_options posterior_sampling_method print proposal_distribution
    raftery_lewis_diagnostics raftery_lewis_qrs relative_irf replic schur_vec_tol se_tolx
    selected_variables_only silent_optimizer simul_algo smoothed_state_uncertainty smoother
    smoother_redux solve_algo stack_solve_algo stderr_multiples student_degrees_of_freedom sub_draws
    sylvester sylvester_fixed_point_tol taper_steps tarb_mode_compute tarb_new_block_probability
    tarb_optim tex updated_covariance use_pct use_penalized_objective_for_hessian use_tarb
    use_univariate_smoother_if_singularity_is_detected verbose
""")
HARMLESS_OPTIONS = LIKELIHOOD_OPTIONS | SEARCH_AND_OUTPUT_OPTIONS

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE)


class Setting(NamedTuple):
    """The value of an option, and the statement that gave it."""

    value: Value
    span: Span

    @property
    def is_on(self) -> bool:
        return isinstance(self.value, Known) and bool(self.value.value)

    @property
    def is_unknown(self) -> bool:
        return isinstance(self.value, Unknown)


def options_in(text: str) -> Iterator[tuple[str, Known]]:
    """Yield the names and values of a command's options. An option without a value is a switch."""
    items, _ = bracketed(f"({text})", 0)
    for item in items:
        name, equals, value = map(str.strip, item.partition("="))
        if not equals:
            yield name.lower(), Known(1.0)
        elif _NUMBER.fullmatch(value):
            yield name.lower(), Known(read_number(value))
        else:
            yield name.lower(), Known(value.strip("'\""))
