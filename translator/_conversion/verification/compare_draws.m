function findings = compare_draws(rows, priors, quantities, model, update, port)
% Compares every value after Dynare's steady state with what YADA would have at the same draw.
wanted_draws = 20;
most_draws = 200;
findings = struct('tried', 0, 'accepted', 0, 'first_rejection', '');
only_rejected_by_dynare = 0;
theirs = [];
ours = {};
model.results.steady_state = first_steady_state(priors, model);
choices = cell(size(rows));
for k = 1:numel(rows)
    choices{k} = values_to_draw(rows(k), priors);
end
seed = 1;
while findings.accepted < wanted_draws && findings.tried < most_draws
    findings.tried = findings.tried + 1;
    [picks, seed] = uniform_numbers(numel(rows), seed);
    if findings.tried > most_draws/2
        % Most draws fail, so the later ones leave three rows in four at their initial values.
        [chances, seed] = uniform_numbers(numel(rows), seed);
        picks(chances < 0.75) = NaN;
    end
    [draw, parameters] = make_draw(rows, priors, quantities, choices, picks);

    [values, rejection] = values_at(draw, priors, quantities, model);
    [updated, update_error] = attempt(@() update(parameters));
    if ~isempty(rejection)
        if isempty(findings.first_rejection)
            findings.first_rejection = rejection;
        end
        update_accepts = isempty(update_error) && ~has_nan(updated);
        only_rejected_by_dynare = only_rejected_by_dynare + update_accepts;
    elseif ~isempty(update_error)
        fail('updateFails', 'The update function fails at a draw that Dynare accepts: %s', ...
            update_error.message);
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
stays = ~cellfun(@isempty, {rows.prior}) & cellfun(@(choice) size(choice, 1) < 2, choices);
findings.notes = [findings.notes, note_about(['what depends on these, which hardly move within ' ...
    'Dynare''s bounds'], {rows(stays).field})];
if only_rejected_by_dynare > 0
    findings.notes{end + 1} = sprintf(['%d of %d draws, which Dynare rejects and the update ' ...
        'function does not. The first: %s'], only_rejected_by_dynare, findings.tried, ...
        findings.first_rejection);
end
end

function choice = values_to_draw(row, priors)
% Returns pairs of a parameter's value and its row's value, all within Dynare's bounds.
position = position_in_draw(row, priors);
prior = row.prior;
choice = zeros(0, 2);
if position == 0 || isempty(prior)
    return
end
bounds = priors.working_bounds(position, :);
is_inside = prior.is_drawn & bounds(1) < prior.points & prior.points < bounds(2);
choice = [prior.points(is_inside), prior.row_values(is_inside)];
if size(choice, 1) < 5 && ~row.is_helper
    % The bounds leave little of the prior, so values around Dynare's start are taken instead.
    start = priors.start(position);
    reach = 0.2*max(abs(start), 0.1);
    values = linspace(max(bounds(1), start - reach), min(bounds(2), start + reach), 22)';
    choice = repmat(values(2:end - 1), 1, 2);
end
end

function [draw, parameters] = make_draw(rows, priors, quantities, choices, picks)
% Returns one draw as Dynare's vector and as YADA's structure, which has two fields of its own.
% A pick from 0 to 1 chooses among a row's values, and NaN leaves the row alone.
draw = priors.start;
parameters = struct('YADA', struct(), 'UserVariables', struct());
calibration = values_in(priors.M, quantities);
for k = 1:numel(rows)
    row = rows(k);
    parameters.(row.name) = row.row_value;
    value = row.value;
    if ~isempty(choices{k}) && ~isnan(picks(k))
        chosen = choices{k}(ceil(picks(k)*size(choices{k}, 1)), :);
        value = chosen(1);
        parameters.(row.name) = chosen(2);
    end

    position = position_in_draw(row, priors);
    if position > 0
        draw(position) = value;
    elseif ~isempty(row.prior) && row.quantity > 0 && ~row.is_helper
        % Only the workbook estimates it. That is reported, and must not make others differ.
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

function [numbers, seed] = uniform_numbers(count, seed)
% Park and Miller's generator. It gives the same draws in MATLAB and Octave.
modulus = 2147483647;
numbers = zeros(count, 1);
for k = 1:numel(numbers)
    seed = mod(48271*seed, modulus);
    numbers(k) = seed/modulus;
end
end

function answer = has_nan(parameters)
answer = any(structfun(@(value) isnumeric(value) && any(isnan(value(:))), parameters));
end
