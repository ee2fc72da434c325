"""Dynare's commands and options, and MATLAB's functions, sorted by what they can change."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SOLVING_COMMANDS = _words("stoch_simul simul perfect_foresight_solver occbin_solver")

# These only print, check or save. The steady state and the rank conditions are always checked.
REPORTING_COMMANDS = _words("""
    check resid model_diagnostics model_info model_local_variable rplot dynatype dynasave
    save_params_and_steady_state collect_latex_files write_latex_definitions
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model write_latex_parameter_table occbin_graph occbin_write_regimes
""")

# These prepare an estimation, or give results of their own, and leave the model as it is.
SKIPPED_BLOCKS = _words("""
    estimated_params estimated_params_init estimated_params_bounds observation_trends
    deterministic_trends matched_moments shock_groups irf_calibration moment_calibration
    conditional_forecast_paths filter_initial_state heteroskedastic_shocks epilogue
    optim_weights osr_params_bounds
""")
SKIPPED_COMMANDS = SKIPPED_BLOCKS | _words("""
    varobs varexobs calib_smoother shock_decomposition plot_shock_decomposition osr_params
    realtime_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    forecast conditional_forecast plot_conditional_forecast bvar_density bvar_forecast
    model_comparison write_latex_prior_table generate_trace_plots prior_function posterior_function
""")

# These leave other parameter values behind, so nothing can be solved after them.
ESTIMATING_COMMANDS = _words("""
    estimation method_of_moments identification dynare_sensitivity sensitivity
""")

BLOCKS = SKIPPED_BLOCKS | _words("""
    model steady_state_model initval endval histval shocks mshocks occbin_constraints
""")
COMMANDS = (
    SOLVING_COMMANDS
    | REPORTING_COMMANDS
    | SKIPPED_COMMANDS
    | ESTIMATING_COMMANDS
    | _words("steady perfect_foresight_setup periods occbin_setup")
)

UNSUPPORTED_COMMANDS = _words("""
    varexo_det change_type external_function initval_file histval_file
    sigma_e homotopy_setup extended_path planner_objective ramsey_model ramsey_policy
    ramsey_constraints discretionary_policy evaluate_planner_objective osr smoother2histval
    load_params_and_steady_state model_remove
    model_replace model_options var_remove var_model pac_model unit_root_vars
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver
""")

# Options of stoch_simul that choose an algorithm, or ask for more or fewer tables and graphs.
PRESENTATION_OPTIONS = _words("""
    drop replic simul_replic nograph graph nodisplay graph_format noprint print nocorr
    nofunctions nomoments nodecomposition tex pruning k_order_solver solve_algo dr aim_solver
    conditional_variance_decomposition contemporaneous_correlation spectral_density hp_ngrid
    filtered_theoretical_moments_grid irf_plot_threshold dr_display_tol dr_cycle_reduction_tol
    dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter qz_zero_threshold sylvester
    sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol
    maxit_ steady solve_tolf solve_tolx dynatol debug verbosity console_mode nomodelsummary
    simul slowc rplottype plot_priors
""")

# Options of steady and of the perfect-foresight commands that only choose or tune an algorithm.
ALGORITHM_OPTIONS = _words("""
    maxit tolf tolx noprint print stack_solve_algo solve_algo markowitz no_homotopy
    minimal_solving_periods robust_lin_solve endogenous_terminal_period
""")

# MATLAB statements that are not worth a note.
HOUSEKEEPING = _words("""
    close clc clear clearvars format warning addpath tic toc diary more pkg rng set_dynare_seed
""")

# Functions of MATLAB's and Dynare's that change neither the model nor any variable.
HARMLESS_FUNCTIONS = HOUSEKEEPING | _words("""
    disp display fprintf printf sprintf skipline error assert pause cd pwd save delete mkdir fopen
    fclose csvwrite dlmwrite xlswrite writetable writematrix table array2table dyntable
    dyn_latex_table cellofchararraymaxlength figure plot plot3 subplot title sgtitle suptitle
    xlabel ylabel zlabel legend axis axes hold grid box xlim ylim zlim set get gca gcf print saveas
    savefig exportgraphics line xline yline hline bar barh area fill patch stairs stem scatter hist
    histogram surf mesh contour contourf semilogx semilogy loglog text annotation orient colormap
    colorbar view xticks yticks xticklabels yticklabels yyaxis plotyy tiledlayout nexttile drawnow
    linkaxes shg clf num2str int2str mat2str str2num str2double strcat strvcat strjoin strsplit
    strtrim strrep strfind strcmp strcmpi strncmp strmatch regexprep deblank upper lower char
    string cellstr blanks newline cell struct fieldnames isfield getfield rmfield num2cell cell2mat
    exist isempty isnan isinf isfinite isreal isequal ischar isnumeric ismember isoctave
    matlab_ver_less_than octave_ver_less_than user_has_matlab_license user_has_octave_forge_package
    ver version dynare_version filesep fullfile datestr now clock cputime size length numel ndims
    rows columns zeros ones eye nan NaN inf Inf pi eps true false rand randn linspace logspace
    meshgrid ndgrid repmat reshape squeeze permute cat horzcat vertcat flip fliplr flipud circshift
    sort unique find any all not and or xor sum prod cumsum cumprod diff mean median std var cov
    corr corrcoef xcorr autocorr skewness kurtosis quantile prctile min max abs sign real imag
    floor ceil round fix mod rem power exp log log2 log10 log1p sqrt nthroot gamma factorial erf
    sin cos tan atan tanh normcdf normpdf norminv inv pinv det rank trace norm diag kron chol eig
    svd tril triu roots poly polyfit polyval interp1 filter detrend regress double logical
    hpfilter sample_hp_filter one_sided_hp_filter simult_ get_param_by_name get_mean get_irf
    setdiff intersect union nanmean nanstd dates dseries send_endogenous_variables_to_workspace
    send_irfs_to_workspace ksdensity xlsread csvread dlmread readtable readmatrix importdata
""")
