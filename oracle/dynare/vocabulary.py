"""Dynare's commands and options, sorted by what they mean for a first-order solution."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# These only print, check or save. The steady state and the rank conditions are always checked.
REPORTING_COMMANDS = _words("""
    check resid model_diagnostics model_info model_local_variable varobs rplot dynatype dynasave
    save_params_and_steady_state collect_latex_files write_latex_definitions
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model write_latex_parameter_table
""")

UNSUPPORTED_COMMANDS = _words("""
    varexo_det trend_var log_trend_var change_type external_function endval histval initval_file
    histval_file mshocks sigma_e homotopy_setup simul perfect_foresight_setup periods
    perfect_foresight_solver extended_path estimation estimated_params estimated_params_init
    estimated_params_bounds observation_trends calib_smoother method_of_moments matched_moments
    identification dynare_sensitivity sensitivity shock_decomposition plot_shock_decomposition
    realtime_shock_decomposition shock_groups forecast conditional_forecast
    conditional_forecast_paths planner_objective ramsey_model ramsey_policy ramsey_constraints
    discretionary_policy evaluate_planner_objective osr osr_params optim_weights
    occbin_constraints occbin_setup occbin_solver load_params_and_steady_state model_remove
    model_replace model_options var_remove var_model pac_model epilogue unit_root_vars
    irf_calibration moment_calibration bvar_density bvar_forecast model_comparison
""")

# MATLAB statements that cannot change the model.
HARMLESS_MATLAB = _words("""
    close clc clear clearvars format warning addpath disp display fprintf tic toc diary figure more
    pkg rng set_dynare_seed cd save delete
""")

# Options of stoch_simul that choose an algorithm, or ask for more or fewer tables and graphs.
PRESENTATION_OPTIONS = _words("""
    ar drop replic simul_replic nograph graph nodisplay graph_format noprint print nocorr
    nofunctions nomoments nodecomposition tex pruning k_order_solver solve_algo dr aim_solver
    conditional_variance_decomposition contemporaneous_correlation spectral_density hp_ngrid
    filtered_theoretical_moments_grid irf_plot_threshold dr_display_tol dr_cycle_reduction_tol
    dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter qz_zero_threshold sylvester
    sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol
    maxit_ steady solve_tolf solve_tolx dynatol debug verbosity console_mode
""")
