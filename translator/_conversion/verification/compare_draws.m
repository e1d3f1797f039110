function findings = compare_draws(rows, priors, quantities, model, update, port)
% Compares every value after Dynare's steady state with what YADA would have at the same draw.
wanted_draws = 20;
most_draws = 200;
findings = struct('tried', 0, 'accepted', 0, 'first_rejection', '');
only_rejected_by_dynare = 0;
theirs = [];
ours = {};
model.results.steady_state = first_steady_state(priors, model);
choices = points_to_draw(rows, priors);
seed = 1;
while findings.accepted < wanted_draws && findings.tried < most_draws
    findings.tried = findings.tried + 1;
    % If most draws fail, the later ones leave most parameters at their initial values.
    share_moved = 1 - 0.75*(findings.tried > most_draws/2);
    [levels, seed] = uniform_numbers([numel(rows), 2], seed);
    levels(levels(:, 2) > share_moved, 1) = NaN;
    [draw, parameters] = make_draw(rows, priors, quantities, choices, levels(:, 1));

    [values, reason] = values_at(draw, priors, quantities, model);
    [updated, problem] = attempt(@() update(parameters));
    if ~isempty(reason)
        if isempty(findings.first_rejection)
            findings.first_rejection = reason;
        end
        is_accepted = isempty(problem) && ~any(structfun(@(x) any(isnan(x(:))), numeric(updated)));
        only_rejected_by_dynare = only_rejected_by_dynare + is_accepted;
    elseif ~isempty(problem)
        fail('updateFails', 'The update function fails at a draw that Dynare accepts: %s', ...
            problem.message);
    else
        findings.accepted = findings.accepted + 1;
        theirs(:, end + 1) = values; %#ok<AGROW>
        ours{end + 1} = updated; %#ok<AGROW>
    end
end

findings.differences = {};
findings.notes = {};
if findings.accepted > 0
    [findings.differences, findings.notes, findings.value_count] = ...
        compare_values(ours, theirs, rows, priors, quantities, port);
end
if only_rejected_by_dynare > 0
    findings.notes{end + 1} = sprintf(['%d of %d draws, which Dynare rejects and the update ' ...
        'function does not. The first: %s'], only_rejected_by_dynare, findings.tried, ...
        findings.first_rejection);
end
end

function choices = points_to_draw(rows, priors)
% Returns for each row the numbers of those of its points that lie within Dynare's bounds.
choices = cell(size(rows));
for k = 1:numel(rows)
    position = position_in_draw(rows(k), priors);
    prior = rows(k).prior;
    if position > 0 && ~isempty(prior)
        bounds = priors.working_bounds(position, :);
        choices{k} = find(prior.is_drawn & bounds(1) < prior.points & prior.points < bounds(2));
    end
end
end

function [draw, parameters] = make_draw(rows, priors, quantities, choices, levels)
% Returns one draw as Dynare's vector and as YADA's structure. A level of NaN leaves a row alone.
draw = priors.start;
parameters = struct();
calibration = values_in(priors.M, quantities);
for k = 1:numel(rows)
    row = rows(k);
    parameters.(row.name) = row.row_value;
    value = row.value;
    if ~isempty(choices{k}) && ~isnan(levels(k))
        point = choices{k}(ceil(levels(k)*numel(choices{k})));
        parameters.(row.name) = row.prior.row_values(point);
        value = row.prior.points(point);
    end

    position = position_in_draw(row, priors);
    if position > 0
        draw(position) = value;
    elseif ~isempty(row.prior) && row.quantity > 0 && strcmp(row.name, row.field)
        % Only the workbook estimates it. That is told already, and must not make others differ.
        parameters.(row.name) = calibration(row.quantity);
    end
end
end

function [values, reason] = values_at(draw, priors, quantities, model)
% Returns all values at a draw, or the reason why Dynare rejects it. The global M_ stays as it is.
values = [];
M = set_all_parameters(draw, priors.estimated, priors.M);
if ~has_valid_covariances(M, priors.estimated)
    reason = 'its covariance matrix is not positive definite.';
    return
end
[M.params, reason] = steady_state_at(M, model);
if isempty(reason)
    values = values_in(M, quantities);
end
end

function levels = first_steady_state(priors, model)
% An estimation searches for each steady state from the one at its start.
M = set_all_parameters(priors.start, priors.estimated, priors.M);
[~, reason, levels] = steady_state_at(M, model);
if ~isempty(reason)
    levels = model.results.steady_state;
end
end

function [numbers, seed] = uniform_numbers(shape, seed)
% Park and Miller's generator. It gives the same draws in MATLAB and Octave.
modulus = 2147483647;
numbers = zeros(shape);
for k = 1:numel(numbers)
    seed = mod(48271*seed, modulus);
    numbers(k) = seed/modulus;
end
end

function structure = numeric(structure)
% Keeps the fields that hold numbers.
names = fieldnames(structure);
structure = rmfield(structure, names(~structfun(@isnumeric, structure)));
end
