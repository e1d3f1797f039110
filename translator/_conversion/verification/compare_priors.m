function [differences, notes] = compare_priors(rows, priors, quantities, port)
% Compares which parameters are estimated, and the density and the ends of each prior.
differences = {};
not_enforced = {};
without_prior = {};
calibration = values_in(priors.M, quantities);
for k = 1:numel(rows)
    row = rows(k);
    position = position_in_draw(row, priors);
    difference = status_difference(row, position, calibration);
    if isempty(difference) && position > 0
        [difference, has_other_bounds] = prior_difference(row.prior, priors, position, port);
        if has_other_bounds
            not_enforced{end + 1} = row.field; %#ok<AGROW>
        end
        if priors.pshape(position) == 0
            without_prior{end + 1} = row.field; %#ok<AGROW>
        end
    end
    if ~isempty(difference)
        differences{end + 1} = difference_line(row, difference); %#ok<AGROW>
    end
end

only_in_dynare = setdiff(priors.quantity, [0, rows.quantity]);
for k = 1:numel(only_in_dynare)
    label = quantities.labels{only_in_dynare(k)};
    differences{end + 1} = [label ' is estimated in Dynare, and has no row.']; %#ok<AGROW>
end
notes = [note_about('bounds that the workbook does not enforce', not_enforced), ...
    note_about('flat priors, where Dynare maximises the likelihood', without_prior)];
end

function position = position_in_draw(row, priors)
% Returns the row's place among Dynare's priors, or 0 if Dynare does not estimate it.
position = first_or_zero(priors.quantity == row.quantity & row.quantity > 0);
end

function difference = status_difference(row, position, calibration)
is_estimated = ~isempty(row.prior);
difference = '';
if row.quantity == 0 && (is_estimated || row.is_recorded)
    difference = 'is in the workbook, and not in the model';
elseif is_estimated && position == 0
    difference = sprintf('is estimated in the workbook, and calibrated to %.10g in Dynare', ...
        calibration(row.quantity));
elseif ~is_estimated && position > 0
    difference = sprintf('is calibrated to %.10g in the workbook, and estimated in Dynare', ...
        row.value);
end
end

function [difference, has_other_bounds] = prior_difference(prior, priors, position, port)
% A prior that is cut has a higher density than in Dynare, which does not rescale it.
theirs = arrayfun(@(x) log_prior_density(x, priors, position), prior.points);
gaps = prior.log_densities - theirs;
working_bounds = priors.working_bounds(position, :);
has_other_bounds = ~has_ends(prior, working_bounds);
has_same_density = all(abs(gaps) <= prior.tolerances | isinf(prior.tolerances));
is_whole = has_same_density && ~prior.is_cut;
difference = '';
if is_whole
    return
end

offset = 0;
if prior.is_cut || prior.is_uniform
    offset = median(gaps);
end
excesses = abs(gaps - offset) - prior.tolerances;
excesses(isnan(excesses)) = Inf;
excesses(isinf(prior.tolerances)) = 0;
[largest, worst] = max(excesses);
% Without --bounds enforce, a prior is cut only where Dynare's own prior ends.
has_own_ends = ~port.enforces_bounds && has_ends(prior, priors.own_bounds(position, :));
if largest > 0
    difference = sprintf(['has at %.10g the log prior density %.10g in the workbook, ' ...
        'and %.10g in Dynare'], prior.points(worst), prior.log_densities(worst), theirs(worst));
elseif has_other_bounds && ~has_own_ends
    difference = sprintf(['runs from %.10g to %.10g in the workbook, ' ...
        'and from %.10g to %.10g in Dynare'], prior.ends, working_bounds);
end
end

function answer = has_ends(prior, bounds)
% Each end comes with the interval in which a bound cuts off the same mass, within the tolerance.
answer = all(prior.near_ends(:, 1) <= bounds(:) & bounds(:) <= prior.near_ends(:, 2));
end

function line = difference_line(row, difference)
line = strtrim(sprintf('%s %s. %s', label_of(row), difference, row.cause));
end

function prior = with_points(prior, table)
% Names the columns of a prior's table. For a helper, row_values give the points through its link.
prior.points = table(:, 1);
prior.row_values = table(:, 2);
prior.log_densities = table(:, 3);
prior.tolerances = table(:, 4);
prior.is_drawn = table(:, 5) > 0;
end
