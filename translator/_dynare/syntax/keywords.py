"""The words that start a Dynare statement, from release 3 to 7."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("var varexo varexo_det parameters trend_var log_trend_var")
NAME_LISTS = DECLARATIONS | _words("varobs change_type var_remove osr_params")

PRIOR_BLOCKS = {
    "estimated_params": "priors",
    "priors": "priors",
    "estimated_params_init": "init",
    "estimated_params_bounds": "bounds",
    "estimated_params_remove": "remove",
}
BLOCKS = PRIOR_BLOCKS.keys() | _words("""
    calib_var conditional_forecast_paths deterministic_trends endval epilogue filter_initial_state
    generate_irfs heteroskedastic_shocks histval homotopy_setup init2shocks initval irf_calibration
    matched_irfs matched_irfs_weights matched_moments model model_replace moment_calibration mshocks
    observation_trends occbin_constraints optim_weights osr_params_bounds pac_target_info
    perfect_foresight_controlled_paths ramsey_constraints shock_groups shock_paths shocks
    steady_state_model svar_identification verbatim
""")

# These leave the estimated parameters at values that the file does not hold.
ESTIMATORS = _words("estimation method_of_moments gmm_estimation smm_estimation")
# These may leave them at the prior mean or at a draw, depending on the release and the options.
PRIOR_SAMPLERS = _words("identification dynare_sensitivity sensitivity")
# All these compute a steady state, which runs steady_state_model or the _steadystate.m file.
SOLVERS = ESTIMATORS | PRIOR_SAMPLERS
SOLVERS |= _words("""
    calib_smoother check discretionary_policy extended_path model_diagnostics occbin_solver osr
    perfect_foresight_solver perfect_foresight_with_expectation_errors_setup
    perfect_foresight_with_expectation_errors_solver ramsey_policy simul steady stoch_simul
""")
COMMANDS = NAME_LISTS | SOLVERS
COMMANDS |= _words("""
    bvar_density bvar_forecast bvar_irf compilation_setup conditional_forecast data dsample dynasave
    dynatype evaluate_planner_objective external_function forecast heterogeneity_dimension
    histval_file initial_condition_decomposition initval_file load_params_and_steady_state
    markov_switching model_comparison model_info model_local_variable model_options model_remove
    ms_compute_mdd ms_compute_probabilities ms_estimation ms_forecast ms_irf ms_simulation
    ms_variance_decomposition occbin_graph occbin_setup occbin_write_regimes pac_model
    perfect_foresight_setup periods planner_objective plot_conditional_forecast
    plot_shock_decomposition posterior_function predetermined_variables prior_function ramsey_model
    realtime_shock_decomposition rplot save_params_and_steady_state sbvar set_time
    shock_decomposition smoother2histval squeeze_shock_decomposition svar
    svar_global_identification_check trend_component_model unit_root_vars var_expectation_model
    var_model varexobs write_latex_dynamic_model write_latex_original_model
    write_latex_static_model write_latex_steady_state_model
""")
KEYWORDS = BLOCKS | COMMANDS

SHAPES = {
    "beta_pdf": "beta",
    "gamma_pdf": "gamma",
    "normal_pdf": "normal",
    "inv_gamma_pdf": "inv_gamma1",
    "inv_gamma1_pdf": "inv_gamma1",
    "inv_gamma2_pdf": "inv_gamma2",
    "uniform_pdf": "uniform",
    "weibull_pdf": "weibull",
}
