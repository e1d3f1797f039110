"""The words that start a Dynare statement in releases 3 to 7, grouped by what they can change."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = words("var varexo varexo_det parameters trend_var log_trend_var")
NAME_LISTS = DECLARATIONS | words("varobs change_type var_remove osr_params")

# Maps the keyword of each block to its PriorBlock.kind.
PRIOR_BLOCKS = {
    "estimated_params": "priors",
    "priors": "priors",
    "estimated_params_init": "init",
    "estimated_params_bounds": "bounds",
    "estimated_params_remove": "remove",
}

# Every other keyword is followed, warned of, or known to be harmless.
FOLLOWED_BLOCKS = PRIOR_BLOCKS.keys() | words(
    "endval homotopy_setup initval model model_replace shocks steady_state_model verbatim"
)
_REJECTS_DRAWS = (
    "further-prior",
    "rejects draws in Dynare, and so cuts the prior",
    "YADA gets the priors of the block alone, so its posterior will differ.",
)
RESTRICTION_BLOCKS = words("irf_calibration moment_calibration")
# Maps each block to the code of its warning, what the block does, and the remedy.
WARNED_BLOCKS = {
    **dict.fromkeys(RESTRICTION_BLOCKS, _REJECTS_DRAWS),
    "heteroskedastic_shocks": (
        "manual-wiring",
        "changes the sizes of shocks in some periods, and the rows have only their usual sizes",
        "Build that into your YADA model by hand.",
    ),
}
_HARMLESS_BLOCKS = words("""
    calib_var conditional_forecast_paths deterministic_trends epilogue filter_initial_state
    generate_irfs histval init2shocks matched_irfs matched_irfs_weights matched_moments mshocks
    observation_trends occbin_constraints optim_weights osr_params_bounds pac_target_info
    perfect_foresight_controlled_paths ramsey_constraints shock_groups shock_paths
    svar_identification
""")
BLOCKS = FOLLOWED_BLOCKS | WARNED_BLOCKS.keys() | _HARMLESS_BLOCKS

# These use the priors, and leave the estimated parameters at values that the file does not hold.
ESTIMATORS = words("estimation method_of_moments gmm_estimation smm_estimation")
# These may leave the estimated parameters at the prior mean or at a draw, depending on the release
# and the options.
PRIOR_SAMPLERS = words("""
    conditional_forecast dynare_sensitivity identification initial_condition_decomposition
    posterior_function prior_function realtime_shock_decomposition sensitivity shock_decomposition
""")
PLANNERS = words("discretionary_policy ramsey_model ramsey_policy")  # they may declare a parameter
# All these compute a steady state, which runs steady_state_model or the _steadystate.m file.
SOLVERS = ESTIMATORS | PRIOR_SAMPLERS
SOLVERS |= words("""
    calib_smoother check discretionary_policy evaluate_planner_objective extended_path forecast
    heterogeneity_compute_steady_state model_diagnostics occbin_solver osr perfect_foresight_setup
    perfect_foresight_solver perfect_foresight_with_expectation_errors_setup
    perfect_foresight_with_expectation_errors_solver ramsey_policy simul steady stoch_simul
""")
_FOLLOWED_COMMANDS = NAME_LISTS | SOLVERS | PLANNERS
_FOLLOWED_COMMANDS |= words("load_params_and_steady_state model_remove")
_HARMLESS_COMMANDS = words("""
    bvar_density bvar_forecast bvar_irf compilation_setup data database dsample dynasave dynatype
    external_function heterogeneity_dimension heterogeneity_load_steady_state heterogeneity_simulate
    heterogeneity_solve histval_file initval_file markov_switching model_comparison model_info
    model_local_variable model_options ms_compute_mdd ms_compute_probabilities ms_estimation
    ms_forecast ms_irf ms_simulation ms_variance_decomposition occbin_graph occbin_setup
    occbin_write_regimes pac_model periods planner_objective plot_conditional_forecast
    plot_shock_decomposition predetermined_variables rplot save_params_and_steady_state sbvar
    set_time smoother2histval squeeze_shock_decomposition svar svar_global_identification_check
    trend_component_model unit_root_vars var_expectation_model var_model varexobs
    write_latex_dynamic_model write_latex_original_model write_latex_static_model
    write_latex_steady_state_model
""")
COMMANDS = _FOLLOWED_COMMANDS | _HARMLESS_COMMANDS
KEYWORDS = BLOCKS | COMMANDS

# These leave the priors alone, but change the likelihood of the estimations that follow.
DATA_COMMANDS = words("""
    data deterministic_trends dsample filter_initial_state heteroskedastic_shocks observation_trends
    occbin_setup set_time unit_root_vars
""")
