"""The functions of MATLAB, Octave and Dynare whose effects are known. No other is harmless."""

from translator._dynare.interpreter.matlab.writes import WHOLE_MODEL, Variable, VariableGroup, Write
from translator._dynare.syntax.keywords import words

# These functions change nothing but their results, the screen, and files that no model reads back.
_LANGUAGE = words("""
    end ans true false pi eps inf Inf nan NaN NA i j e realmax realmin intmax intmin flintmax nargin
    nargout nargchk narginchk nargoutchk varargin varargout inputname exist isvarname isglobal who
    whos which what type class isa cast double single logical int8 int16 int32 int64 uint8 uint16
    uint32 uint64 char cell struct table array2table cell2table struct2table table2array table2cell
    timetable categorical string func2str validateattributes inputParser deal error warning assert
    lasterr lastwarn lasterror rethrow throw MException getReport tic toc clock cputime date datestr
    datenum datevec datetime etime now pause beep clc home more format echo diary version ver
    verLessThan computer ispc isunix ismac isdeployed usejava license getenv setenv OCTAVE_VERSION
    pkg mfilename pwd filesep pathsep fullfile fileparts tempname tempdir dir ls isdir isfolder
    isfile mkdir genpath rmpath rehash matlabroot profile dbstop dbclear dbstack stdout stderr
    fflush page_screen_output page_output_immediately maxNumCompThreads exit quit disp display fdisp
    fprintf printf puts sprintf sscanf fclose fgetl fgets fread fscanf feof frewind fseek ftell
    fileread textscan textread strread csvread dlmread xlsread xlsfinfo readtable readmatrix
    readcell readtimetable importdata xlswrite gcp parpool optimset optimget optimoptions statset
""")
_MATHEMATICS = words("""
    abs sign sqrt cbrt nthroot realsqrt exp expm1 log log2 log10 log1p reallog power realpow pow2
    sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh hypot floor ceil round fix mod
    rem real imag conj angle complex gamma gammaln lgamma gammainc gammaincinv beta betaln betainc
    betaincinv psi erf erfc erfcx erfinv erfcinv factorial nchoosek perms gcd lcm plus minus times
    mtimes rdivide ldivide mrdivide mldivide mpower uminus and or not xor eq ne lt gt le ge any all
    zeros ones eye rand randn randi randperm rng RandStream linspace logspace colon meshgrid ndgrid
    repmat repelem reshape permute squeeze cat horzcat vertcat transpose ctranspose diag blkdiag
    tril triu toeplitz hankel fliplr flipud flip rot90 circshift size numel length ndims rows
    columns height width isempty isscalar isvector isrow iscolumn ismatrix isreal isnumeric
    islogical ischar isstring iscell iscellstr isstruct isfield isnan isinf isfinite isequal
    isequaln ismember issorted issparse ismissing rmmissing find nnz nonzeros sub2ind ind2sub sort
    sortrows unique union intersect setdiff setxor accumarray max min sum prod cumsum cumprod cummax
    cummin diff dot cross kron mean median mode std var cov corr corrcoef skewness kurtosis quantile
    prctile range nanmean nanstd nansum nanvar nanmax nanmin movmean zscore detrend filter conv fft
    ifft trapz gradient interp1 interp2 spline ppval polyfit polyval poly roots norm det inv pinv
    rank rcond cond trace null orth eig eigs svd qr lu chol schur qz ordqz ordschur hess expm logm
    sqrtm linsolve lsqnonneg sylvester dlyap lyap sparse full speye vec vech regress xcorr autocorr
    hpfilter ksdensity histc histcounts pdf cdf icdf random sym subs jacobian simplify vpa normpdf
    normcdf norminv normrnd mvnpdf mvncdf mvnrnd lognpdf logncdf logninv lognrnd betapdf betacdf
    betainv betarnd gampdf gamcdf gaminv gamrnd unifpdf unifcdf unifinv unifrnd chi2pdf chi2cdf
    chi2inv chi2rnd tpdf tcdf tinv trnd wblpdf wblcdf wblinv wblrnd exppdf expcdf expinv exprnd
""")
_TEXT_AND_CONTAINERS = words("""
    strcmp strcmpi strncmp strncmpi strmatch strfind findstr strrep strtok strsplit strjoin strcat
    strvcat strtrim strjust deblank blanks upper lower contains startsWith endsWith replace erase
    append pad split join newline regexp regexpi regexprep num2str int2str mat2str str2double
    isspace isletter cellstr cell2mat num2cell mat2cell cell2struct struct2cell fieldnames getfield
    setfield rmfield orderfields containers keys values isKey
""")
_PICTURES = words("""
    figure close clf cla gcf gca groot shg axes axis subplot tiledlayout nexttile hold grid box plot
    plot3 plotyy yyaxis semilogx semilogy loglog line xline yline area fill patch bar barh hist
    histogram stem stairs scatter errorbar boxplot contour contourf surf mesh imagesc colormap
    colorbar hot jet gray parula view title sgtitle suptitle xlabel ylabel zlabel xlim ylim zlim
    xticks yticks xticklabels yticklabels datetick legend text annotation set get drawnow print
    saveas savefig exportgraphics orient waitbar graphics_toolkit
""")
DYNARE_HARMLESS = words("""
    isoctave dynare_version dynare_config set_dynare_seed set_dynare_threads skipline dyntable
    dyn_latex_table dyn_figure dyn_saveas dynsec2hms get_param_by_name get_shock_stderr_by_name
    get_irf get_smooth get_update varlist_indices mode_and_variance_to_mean
    inverse_gamma_specification gamma_specification beta_specification weibull_specification
    compute_prior_mode priordens prior_bounds lpdfbeta lpdfgam lpdfgbeta lpdfig1 lpdfig2 lpdfnorm
    lpdfgweibull set_prior get_all_parameters mh_optimal_bandwidth kernel_density_estimate
    lyapunov_symm sample_hp_filter one_sided_hp_filter dyn_vech dyn_unvech dates dseries demean
    print_info user_has_matlab_license user_has_octave_forge_package matlab_ver_less_than
    octave_ver_less_than write_latex_definitions write_latex_parameter_table collect_latex_files
    print_bytecode_dynamic_model print_bytecode_static_model generate_trace_plots trace_plot
    mh_autocorrelation_function simult_ write_latex_prior_table
""")
HARMLESS = _LANGUAGE | _MATHEMATICS | _TEXT_AND_CONTAINERS | _PICTURES | DYNARE_HARMLESS

# The results of these functions are exact only to a tolerance.
NUMERICAL_SOLVERS = words("""
    fzero fsolve fminsearch fminbnd fminunc fmincon lsqnonlin integral integral2 quad quadl quadgk
    quadv ode45 csolve dynare_solve csminwel1
""")
# These functions call their first argument, which may be a function's name.
CALLERS = NUMERICAL_SOLVERS | words("feval str2func cellfun arrayfun structfun bsxfun onCleanup")
# These functions write a file that a later load or call may read. The number says which argument
# names the file, counting from 0. With None, any file may be written.
FILE_WRITERS: dict[str, int | None] = {
    **dict.fromkeys(words("save fopen csvwrite dlmwrite datatomfile delete"), 0),
    **dict.fromkeys(words("writetable writematrix copyfile movefile"), 1),
    **dict.fromkeys(words("system unix dos unzip rmdir"), None),
}

# What Dynare's other functions write in the base workspace.
DYNARE_WRITERS: dict[str, Write] = {
    "set_shock_stderr_value": Variable("M_", ("Sigma_e",)),
    "set_shock_skew_value": Variable("M_", ("Skew_e",)),
    "update_all_parameters_in_workspace": VariableGroup.PARAMETERS,
    **dict.fromkeys(
        words("""dyn2vec send_irfs_to_workspace send_endogenous_variables_to_workspace
        send_exogenous_variables_to_workspace"""),
        VariableGroup.MODEL_VARIABLES,
    ),
    **dict.fromkeys(
        words("""set_all_parameters set_parameters load_params_and_steady_state dyn_ols olsgibbs sur
        surgibbs pooled_ols pooled_fgls pac var_expectation estimate det_cond_forecast"""),
        WHOLE_MODEL,
    ),
}
# These compute a steady state. They hand M_ and options_ back, changed only by that.
SOLVERS = words("""
    get_mean identification resid resol steady steady_ check stoch_simul evaluate_steady_state
    perfect_foresight_setup perfect_foresight_solver
""")
# These also leave the estimated parameters at other values.
ESTIMATORS = words("""
    dynare_estimation dynare_estimation_1 get_posterior_parameters evaluate_smoother
    evaluate_likelihood evaluate_prior evaluate_posterior_kernel prior
""")
