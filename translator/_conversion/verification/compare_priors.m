function [differences, notes] = compare_priors(rows, priors, quantities, port)
% Compares which parameters are estimated, and the density and the ends of each prior.
% Each row has the workbook's prior, and "priors" has all of Dynare's. stored_port explains a row.
differences = {};
not_enforced = {};
without_prior = {};
calibration = values_in(priors.M, quantities);
for k = 1:numel(rows)
    row = rows(k);
    position = position_in_draw(row, priors);
    difference = status_difference(row, position, calibration);
    if isempty(difference) && position > 0
        [difference, lacks_bounds] = prior_difference(row.prior, priors, position, port);
        if lacks_bounds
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
if row.quantity == 0 && (is_estimated || row.must_be_in_model)
    difference = 'is in the workbook, and not in the model';
elseif is_estimated && position == 0
    difference = sprintf('is estimated in the workbook, and calibrated to %.10g in Dynare', ...
        calibration(row.quantity));
elseif ~is_estimated && position > 0
    difference = sprintf('is calibrated to %.10g in the workbook, and estimated in Dynare', ...
        row.value);
end
end

function [difference, lacks_bounds] = prior_difference(ours, priors, position, port)
% Returns how the workbook's prior differs from Dynare's, and whether it ends elsewhere than
% Dynare's sampler does.
theirs = arrayfun(@(x) log_prior_density(x, priors, position), ours.points);
gaps = ours.log_densities - theirs;
% Under --rtol, a point next to an end may lie outside after all. Its tolerance is infinite.
is_comparable = isfinite(ours.tolerances);
working_bounds = priors.working_bounds(position, :);
lacks_bounds = ~has_ends(ours, working_bounds);
ends_with_dynares_prior = has_ends(ours, priors.own_bounds(position, :));

has_same_density = all(abs(gaps) <= ours.tolerances | ~is_comparable);
may_be_cut = ours.is_cut || (ours.is_uniform && ~ends_with_dynares_prior);
if has_same_density && ~may_be_cut
    difference = sd_difference(ours, priors, position);
    return
end

% A prior that is cut has a higher density than in Dynare, which does not rescale it.
offset = 0;
if ours.is_cut || ours.is_uniform
    offset = median(gaps);
end
excesses = abs(gaps - offset) - ours.tolerances;
excesses(isnan(excesses)) = Inf;
excesses(~is_comparable) = 0;
[largest, worst] = max(excesses);
% Without --bounds enforce, a prior is cut only where Dynare's own prior ends.
has_right_ends = ~lacks_bounds || (ends_with_dynares_prior && ~port.enforces_bounds);
difference = '';
if largest > 0
    difference = sprintf(['has at %.10g the log prior density %.10g in the workbook, ' ...
        'and %.10g in Dynare'], ours.points(worst), ours.log_densities(worst), theirs(worst));
elseif ~has_right_ends
    difference = sprintf(['runs from %.10g to %.10g in the workbook, ' ...
        'and from %.10g to %.10g in Dynare'], ours.ends, working_bounds);
end
end

function difference = sd_difference(ours, priors, position)
% What --rtol allows for the mean of a tight prior would hide a wrong sd among the densities.
theirs = priors.p2(position);
difference = '';
if theirs < ours.sd_range(1) || ours.sd_range(2) < theirs
    difference = sprintf('has the prior sd %.10g in the workbook, and %.10g in Dynare', ...
        mean(ours.sd_range), theirs);
end
end

function answer = has_ends(prior, bounds)
% Each end comes with the interval in which a bound cuts off the same mass, within the tolerance.
answer = all(prior.near_ends(:, 1) <= bounds(:) & bounds(:) <= prior.near_ends(:, 2));
end

function line = difference_line(row, difference)
line = strtrim(sprintf('%s %s. %s', label_of(row), difference, row.cause));
end
