function [differences, notes, count] = compare_values(ours, theirs, rows, priors, quantities, port)
% "ours" has YADA's structure at each draw, and "theirs" has Dynare's values, a column for each.
entries = [rows, derived_entries(ours{1}, rows, quantities, port)];
differences = {};
count = 0;
for k = 1:numel(entries)
    entry = entries(k);
    % One that is estimated on one side only has been reported already.
    has_same_status = isempty(entry.prior) == (position_in_draw(entry, priors) == 0);
    if entry.quantity > 0 && has_same_status
        count = count + 1;
        difference = value_difference(entry, ours, theirs(entry.quantity, :), quantities);
        if ~isempty(difference)
            differences{end + 1} = difference_line(entry, difference); %#ok<AGROW>
        end
    end
end

% A parameter without a value is not used, and a size or a correlation of 0 needs no row.
is_parameter = (1:numel(quantities.labels))' <= numel(quantities.parameters);
is_lacking = any(~isnan(theirs) & (theirs ~= 0 | repmat(is_parameter, 1, numel(ours))), 2);
compared = [entries.quantity];
is_lacking(compared(compared > 0)) = false;
computed = setdiff(fieldnames(ours{1}), [{entries.name}, {entries.field}, ...
    {'YADA', 'UserVariables'}]);
notes = [note_about('# variables, and other results that are no parameters', computed), ...
    note_about('values that the workbook lacks', quantities.labels(is_lacking)), ...
    note_about('rows that the model lacks', {rows([rows.quantity] == 0).name})];
end

function entries = derived_entries(updated, rows, quantities, port)
% Describes like a row each parameter that only the update function gives.
entries = rows([]);
for quantity = setdiff(1:numel(quantities.parameters), [rows.quantity])
    parameter = quantities.parameters{quantity};
    field = parameter;
    is_renamed = strcmp(parameter, port.renamed(:, 1));
    if any(is_renamed)
        field = port.renamed{is_renamed, 2};
    end
    if isfield(updated, field) && ~any(strcmp(field, [{rows.name}, {rows.field}]))
        entry = rows(1);
        [entry.name, entry.field, entry.target] = deal(field, field, parameter);
        [entry.quantity, entry.prior, entry.row_value, entry.cause] = deal(quantity, [], [], '');
        [entry.is_helper, entry.rtol] = deal(false, port.derived_rtol);
        entries(1, end + 1) = entry; %#ok<AGROW>
    end
end
end

function difference = value_difference(entry, updated, theirs, quantities)
ours = cellfun(@(parameters) number_in(parameters, entry.field), updated);
if strncmp(quantities.labels{entry.quantity}, 'stderr ', 7)
    ours = abs(ours); % Dynare keeps the variance
end
% Rounding leaves a trace where a value should be 0. For a drawn one it depends on the prior.
scales = max(max(abs(ours), abs(theirs)), 1e-6);
if ~isempty(entry.prior)
    scales = max(scales, max(entry.prior.points(entry.prior.is_drawn)) - entry.value);
end
is_close = abs(ours - theirs) <= entry.rtol*scales & isfinite(scales);
draw = find(~(is_close | ours == theirs | (isnan(ours) & isnan(theirs))), 1);
difference = '';
if isempty(draw)
    return
end

source = 'in the workbook';
if entry.is_helper || isempty(entry.row_value)
    source = 'by the update function';
end
difference = sprintf('is %s %s, and %s in Dynare', num2str(ours(draw), 12), source, ...
    num2str(theirs(draw), 12));
if any(theirs ~= theirs(1)) && all(ours == ours(1))
    difference = [difference ', where it moves with the draws'];
elseif any(ours ~= ours(1))
    difference = sprintf('%s, at draw %d', difference, draw);
end
end

function number = number_in(parameters, field)
number = field_or(parameters, field, NaN);
if ~(isscalar(number) && (isnumeric(number) || islogical(number)))
    number = NaN;
end
number = double(number);
end
