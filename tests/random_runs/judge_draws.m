function judge_draws(results_file, draws_file, codes_file)
% Has Dynare judge draws from the priors, in the state that a run's last estimation left.
%
% The draws' file holds `targets`, `pool` with a column for each target, and `draw_count`.
% The codes' file gets Dynare's info(1) for each draw, in `uncut` and in `within_bounds`.
run = load(results_file);
given = load(draws_file);

[~, ~, priors, lb, ub] = set_prior(run.estim_params_, run.M_, run.options_);
bounds = prior_bounds(priors, run.options_.prior_trunc);
bounds.lb = max(bounds.lb, lb);
bounds.ub = min(bounds.ub, ub);
no_bounds = struct('lb', -Inf(size(lb)), 'ub', Inf(size(ub)));

uncut_draws = zeros(numel(lb), given.draw_count);
bounded_draws = zeros(numel(lb), given.draw_count);
for row = 1:numel(lb)
    target = priors.name{row};
    if row <= run.estim_params_.nvx + run.estim_params_.nvn
        target = ['stderr ' target];
    end
    draws = given.pool(:, strcmp(given.targets, target));
    uncut_draws(row, :) = draws(1:given.draw_count);
    % The priors are independent, so each can be held to its bounds alone.
    draws = draws(draws >= bounds.lb(row) & draws <= bounds.ub(row));
    bounded_draws(row, :) = draws(1:given.draw_count);
end

uncut = info_codes(uncut_draws, run, no_bounds);
within_bounds = info_codes(bounded_draws, run, bounds);
save(codes_file, 'uncut', 'within_bounds');
end

function codes = info_codes(draws, run, bounds)
% Takes the first two steps of dsge_likelihood for each column of draws.
codes = zeros(1, size(draws, 2));
for column = 1:numel(codes)
    draw = draws(:, column);
    M = set_all_parameters(draw, run.estim_params_, run.M_);
    [~, info] = check_bounds_and_definiteness_estimation(draw, M, run.estim_params_, bounds);
    codes(column) = info(1);
end
end
