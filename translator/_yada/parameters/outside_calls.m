% Local functions of an update function that calls the model's own MATLAB code.
% Each stands after those that call it. Stored update functions hold copies, which check compares.

function guard = keepglobals()
% Puts every global variable back as it is now, once the result is cleared or its owner returns.
names = who('global');
values = cellfun(@getglobal, names, 'UniformOutput', false);
guard = onCleanup(@() restoreglobals(names, values));
end

function restoreglobals(names, values)
added = setdiff(who('global'), names);
for k = 1:numel(added)
    eval(['clear global ' added{k}]);
end
for k = 1:numel(names)
    setglobal(names{k}, values{k});
end
end

function lendglobals(state)
% Sets M_, options_, oo_ and the model's own globals, with what steady-state code reads of them.
column = @(values) reshape([values{:}], [], 1);
names = @(table) table(:, 1);
if ~state.names_are_cells
    names = @(table) char(table(:, 1));
end
M.params = column(state.parameters(:, 2));
M.param_names = names(state.parameters);
M.param_nbr = size(state.parameters, 1);
M.endo_names = names(state.initial_values);
M.endo_nbr = size(state.initial_values, 1);
M.orig_endo_nbr = M.endo_nbr;
M.aux_vars = [];
M.exo_names = names(state.shock_levels);
M.exo_nbr = size(state.shock_levels, 1);
M.exo_det_names = names(state.deterministic_levels);
M.exo_det_nbr = size(state.deterministic_levels, 1);
[M.Sigma_e, M.Correlation_matrix] = covariancematrix(state.shock_sizes, state.correlations);
[M.H, M.Correlation_matrix_ME] = covariancematrix(state.error_sizes, state.correlations);
if all(M.H(:) == 0)
    M.H = 0;
    M.Correlation_matrix_ME = 1;
end
lent.M_ = M;
lent.options_.varobs = names(state.error_sizes);
lent.options_.instruments = {};
lent.oo_.steady_state = column(state.initial_values(:, 2));
lent.oo_.exo_steady_state = column(state.shock_levels(:, 2));
lent.oo_.exo_det_steady_state = column(state.deterministic_levels(:, 2));
for k = 1:size(state.settings, 1)
    parts = strsplit(state.settings{k, 1}, '.');
    lent = setfield(lent, parts{:}, state.settings{k, 2});
end
globals = fieldnames(lent);
for k = 1:numel(globals)
    setglobal(globals{k}, lent.(globals{k}));
end
end

function [covariances, correlations] = covariancematrix(sizes, pairs)
% sizes has a name and a standard deviation in each row; pairs has two names and a correlation.
correlations = full(eye(size(sizes, 1)));
for k = 1:size(pairs, 1)
    first = strcmp(sizes(:, 1), pairs{k, 1});
    second = strcmp(sizes(:, 1), pairs{k, 2});
    correlations(first, second) = pairs{k, 3};
    correlations(second, first) = pairs{k, 3};
end
deviations = reshape([sizes{:, 2}], [], 1);
covariances = (deviations*deviations').*correlations;
covariances(correlations == 0) = 0;
end

function varargout = getglobal(varargin)
% It has no variable of its own that a global could be named like.
eval(['global ' varargin{1}]);
varargout{1} = eval(varargin{1});
end

function setglobal(varargin)
eval(['global ' varargin{1}]);
eval([varargin{1} ' = varargin{2};']);
end

function [ys, params] = runsteadystate(file, form)
% Calls the steady-state file. Its form says whether it has the parameters as 'arguments', as from
% Dynare 4.6, or in the 'global' M_.
global M_ options_ oo_
before = M_.params;
inputs = {oo_.steady_state, [oo_.exo_steady_state; oo_.exo_det_steady_state]};
if strcmp(form, 'arguments')
    inputs = [inputs, {M_, options_}];
end
if nargin(file) >= 0
    inputs = inputs(1:min(numel(inputs), nargin(file)));
end
if strcmp(form, 'arguments')
    [ys, params, check] = file(inputs{:});
else
    [ys, check] = file(inputs{:});
    params = M_.params;
end
requirezero(check);
if ~isreal(ys) || any(isnan(ys(:))) || ~isreal(params) || any(isnan(params(:)) & ~isnan(before))
    error('dynare2yada:noSteadyState', 'The steady state is not real.');
end
M_.params = params(:);
oo_.steady_state = ys(:);
end

function varargout = withrealsteadystate(file, varargin)
% Calls the steady-state file, and drops tiny imaginary parts from the steady state that it gives.
if nargin(file) >= 0
    varargin = varargin(1:min(numel(varargin), nargin(file)));
end
[varargout{1:nargout}] = file(varargin{:});
varargout{1} = realifclose(varargout{1});
end

function varargout = realifclose(varargin)
% From Dynare 6 on, a steady state counts as real if its imaginary parts are this small.
varargout = varargin;
squares = cellfun(@(values) sum(imag(values(:)).^2), varargin);
if sum(squares) < 1e-7
    varargout = cellfun(@real, varargin, 'UniformOutput', false);
end
end

function requirereal(varargin)
for k = 1:nargin
    if ~isscalar(varargin{k})
        error('dynare2yada:noNumber', 'A derived value is not a single number.');
    elseif ~isreal(varargin{k}) || isnan(varargin{k})
        error('dynare2yada:noSteadyState', 'The steady state is not real.');
    end
end
end

function requirezero(flag)
if any(flag(:) ~= 0)
    error('dynare2yada:noSteadyState', 'No steady state was found.');
end
end

function parameters = rejectdraw(parameters, derived, problem, called)
% Gives NaN to the derived fields. A function that is not on the path stays an error, and any other
% error of the called code is shown the first time.
persistent shown
for k = 1:numel(called)
    if isempty(which(called{k}))
        error('dynare2yada:notOnPath', 'The function %s must be on the path.', called{k});
    end
end
kind = ['error ' problem.identifier];
if ~strcmp(problem.identifier, 'dynare2yada:noSteadyState') && ~any(strcmp(kind, shown))
    shown{end + 1} = kind;
    warning('dynare2yada:failedDraw', 'Derived parameters are NaN at draws with this error: %s', ...
        problem.message);
end
for k = 1:numel(derived)
    parameters.(derived{k}) = NaN;
end
end

function value = fieldor(parameters, name, value)
% YADA's value of a parameter if it has one, and else the model's.
if isfield(parameters, name)
    value = parameters.(name);
end
end
