function quantities = quantities_of(M, options)
% Lists all that a row can be about: parameters, then sizes, correlations and skews.
%
% A label is what a model calls it, such as "corr e, u". A correlation has a second one, with its
% names swapped. values_in gives the values in the same order.
quantities.parameters = names_in(M.param_names);
quantities.shocks = names_in(M.exo_names);
quantities.observed = names_in(field_or(options, 'varobs', {}));
quantities.variables = names_in(M.endo_names);
[of_shocks, shocks_swapped] = covariance_labels(quantities.shocks);
[of_errors, errors_swapped] = covariance_labels(quantities.observed);
skews = strcat({'skew '}, quantities.shocks);
quantities.labels = [quantities.parameters; of_shocks; of_errors; skews];
quantities.swapped_labels = [quantities.parameters; shocks_swapped; errors_swapped; skews];
end

function [labels, swapped] = covariance_labels(names)
[second, first] = find(tril(ones(numel(names)), -1));
sizes = strcat({'stderr '}, names);
labels = [sizes; strcat({'corr '}, names(first(:)), {', '}, names(second(:)))];
swapped = [sizes; strcat({'corr '}, names(second(:)), {', '}, names(first(:)))];
end

function values = values_in(M, quantities)
of_shocks = covariance_values(M.Sigma_e, M.Correlation_matrix, numel(quantities.shocks));
of_errors = covariance_values(M.H, M.Correlation_matrix_ME, numel(quantities.observed));
skews = zeros(numel(quantities.shocks), 1);
table = field_or(M, 'Skew_e', zeros(0, 4)); % the numbers of three shocks, and their co-skewness
is_own = table(:, 1) == table(:, 2) & table(:, 1) == table(:, 3);
skews(table(is_own, 1)) = table(is_own, 4);
values = [M.params(:); of_shocks; of_errors; skews];
end

function values = covariance_values(covariances, stated_correlations, count)
if size(covariances, 1) ~= count % Dynare has a plain 0 where there are no measurement errors
    covariances = zeros(count);
end
sizes = sqrt(diag(covariances));
scales = sizes*sizes';
correlations = covariances./scales;
correlations(scales == 0) = 0;
if size(stated_correlations, 1) == count % beside a size of 0, no covariance can show it
    correlations(scales == 0) = stated_correlations(scales == 0);
end
below_diagonal = correlations(tril(true(count), -1));
values = [sizes(:); below_diagonal(:)];
end

function rows = match_rows(rows, quantities)
% Gives each row the number of its quantity, or 0 if the model has none.
for k = 1:numel(rows)
    rows(k).quantity = find_quantity(rows(k).target, quantities);
    if rows(k).quantity == 0
        rows(k).quantity = find_by_usual_name(rows(k).target, quantities);
    end
end
end

function number = find_quantity(label, quantities)
number = first_or_zero(strcmp(label, quantities.labels) | strcmp(label, quantities.swapped_labels));
end

function number = find_by_usual_name(name, quantities)
% The row of "corr e, u" is usually called corr_e_u.
usual_names = regexprep([quantities.labels, quantities.swapped_labels], ',? ', '_');
number = first_or_zero(any(strcmp(name, usual_names), 2));
end

function numbers = estimated_quantities(priors, quantities)
% Returns the quantity of each of Dynare's priors, in their order. An initial state has 0.
tables = {'var_exo', 'stderr %s', quantities.shocks
          'var_endo', 'stderr %s', quantities.variables
          'corrx', 'corr %s, %s', quantities.shocks
          'corrn', 'corr %s, %s', quantities.variables
          'skew_exo', 'skew %s', quantities.shocks
          'endo_init_vals', 'init %s', quantities.variables
          'param_vals', '%s', quantities.parameters};
numbers = [];
for k = 1:size(tables, 1)
    [table_name, form, names] = tables{k, :};
    table = field_or(priors.estimated, table_name, []);
    name_count = numel(strfind(form, '%s'));
    for line = 1:size(table, 1)
        label = sprintf(form, names{table(line, 1:name_count)});
        numbers(end + 1, 1) = find_quantity(label, quantities); %#ok<AGROW>
    end
end
if numel(numbers) ~= numel(priors.start)
    fail('unknownPriors', 'This release of Dynare estimates something that is not known here.');
end
end

function label = label_of(row)
% Names a row in a message, with what the model calls it if that is something else.
label = row.field;
if ~strcmp(row.field, row.target)
    label = sprintf('%s (%s)', row.field, row.target);
end
end

function names = names_in(list)
% Before Dynare 4.6, names are the padded rows of a character matrix.
names = cell(0, 1);
if ~isempty(list)
    names = reshape(cellstr(list), [], 1);
end
end

function position = first_or_zero(is_match)
position = find(is_match, 1);
if isempty(position)
    position = 0;
end
end

function prior = with_points(prior, table)
% Names the columns of a table in stored_port. A helper's row_values give the points by its link.
prior.points = table(:, 1);
prior.row_values = table(:, 2);
prior.log_densities = table(:, 3);
prior.tolerances = table(:, 4);
prior.is_drawn = table(:, 5) > 0;
end
