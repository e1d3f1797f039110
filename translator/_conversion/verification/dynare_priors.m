function priors = dynare_priors(model, scratch)
% Lets Dynare make its priors and their bounds, as an estimation does at its start.
if ~isfield(model.estimated, 'param_vals')
    fail('noPriors', 'Dynare has no estimated_params where the estimation would begin.');
end
M = model.M;
[model_folder, M.dname] = fileparts(scratch); % set_prior saves a file there
working_folder = cd(model_folder); % the model's own lines may have gone elsewhere
try
    [start, estimated, bayestopt, lb, ub, M] = set_prior(model.estimated, M, model.options);
catch problem
    fail('refused', 'Dynare cannot make the priors of this model: %s', problem.message);
end
cd(working_folder);
M.dname = model.M.dname;
priors = bayestopt;
priors.start = start;
priors.M = M;
priors.estimated = with_fixed_covariances(estimated, start, M, model.options);

if model.matches_moments
    is_size = (1:numel(lb))' <= estimated.nvx + estimated.nvn;
    lb(is_size) = max(lb(is_size), 0);
end
% own_bounds belong to the prior itself, and working_bounds are those that the sampler obeys.
default_tail = 1e-10;
priors.own_bounds = bounds_of(bayestopt, model.options, default_tail);
bounds = priors.own_bounds;
if model.options.prior_trunc ~= default_tail
    bounds = bounds_of(bayestopt, model.options, model.options.prior_trunc);
end
priors.working_bounds = [max(lb, bounds(:, 1)), min(ub, bounds(:, 2))];
end

function estimated = with_fixed_covariances(estimated, start, M, options)
if exist('check_for_calibrated_covariances', 'file') ~= 2 % it came with Dynare 4.4
    return
end
if nargin('check_for_calibrated_covariances') == 2
    estimated = check_for_calibrated_covariances(estimated, M);
    return
end
% Up to Dynare 5.4 it matters whether a correlation starts at 0, as a saved mode hardly does.
if ~isempty(options.mode_file)
    start(start == 0) = 0.01;
end
estimated = check_for_calibrated_covariances(start, estimated, M);
end

function bounds = bounds_of(bayestopt, options, tail)
% Returns the two points of each prior that leave the mass "tail" outside.
if all(bayestopt.pshape == 0) % maximum likelihood
    bounds = repmat([-Inf, Inf], numel(bayestopt.pshape), 1);
elseif isempty(regexp(dynare_version(), '^4\.[0-4]', 'once'))
    limits = prior_bounds(bayestopt, tail);
    bounds = [limits.lb, limits.ub];
else
    options.prior_trunc = tail;
    bounds = prior_bounds(bayestopt, options);
end
end

function density = log_prior_density(x, priors, which_ones)
% Calls the priordens that is on the path, for some of the priors.
inputs = {x, priors.pshape(which_ones), priors.p6(which_ones), priors.p7(which_ones), ...
    priors.p3(which_ones), priors.p4(which_ones)};
if nargin('priordens') ~= 6 % before Dynare 7, it must be told that the shapes are new
    inputs{end + 1} = 1;
end
density = priordens(inputs{:});
end

function [params, reason, levels] = steady_state_at(M, model)
% Returns the parameters after the steady state, or the reason why Dynare rejects the draw.
options = model.options;
results = model.results;
checks_residuals = ~(options.diffuse_filter || options.steadystate.nocheck);
inputs = {M, options, results};
if str2double(strtok(dynare_version(), '.-')) >= 6
    inputs = {[results.exo_steady_state; results.exo_det_steady_state], M, options};
end
params = [];
levels = [];
reason = '';
try
    [levels, params, info] = evaluate_steady_state(results.steady_state, inputs{:}, ...
        checks_residuals);
    if info(1) ~= 0
        reason = sprintf('it has no steady state (Dynare''s code %d).', info(1));
    end
catch problem % Dynare's samplers reject such a draw too
    reason = ['the steady state ends in an error: ' problem.message];
end
end

function answer = has_valid_covariances(M, estimated)
% Dynare tests a matrix only if it has an estimated correlation or a fixed covariance.
tests_shocks = estimated.ncx > 0 || isfield(estimated, 'calibrated_covariances');
tests_errors = estimated.ncn > 0 || isfield(estimated, 'calibrated_covariances_ME');
shocks_pass = ~tests_shocks || is_positive_definite(M.Sigma_e);
errors_pass = ~tests_errors || is_positive_definite(M.H);
answer = shocks_pass && errors_pass;
end

function answer = is_positive_definite(covariances)
is_used = any(covariances ~= 0, 1);
[~, failure] = chol(covariances(is_used, is_used));
answer = failure == 0;
end

function notes = further_prior_notes(model, priors)
% Lists what adds to the priors in Dynare, or cuts them, beyond the block.
options = model.options;
restrictions = field_or(options, 'endogenous_prior_restrictions', struct());
restrictions_file = [model.M.fname '_prior_restrictions.m'];
further = {'endogenous_prior', field_or(options, 'endogenous_prior', false)
           'irf_calibration', ~isempty(field_or(restrictions, 'irf', []))
           'moment_calibration', ~isempty(field_or(restrictions, 'moment', []))
           restrictions_file, exist(restrictions_file, 'file') == 2
           'DSGE-VAR', field_or(options, 'dsge_var', false)
           'priors on initial states', any(priors.quantity == 0)
           'method_of_moments, where GMM and SMM make each prior normal', model.matches_moments};
is_on = cellfun(@(value) any(value ~= 0), further(:, 2));
notes = note_about('further priors', further(is_on, 1));
if model.skipped_estimations > 0
    notes{end + 1} = 'what the earlier estimations would have changed, since they did not run';
end
end
