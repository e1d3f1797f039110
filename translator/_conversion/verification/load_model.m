function model = load_model(port, own_arguments, scratch)
% Lets Dynare load the model, and returns what it holds where the estimation would begin.
%
% Dynare turns a model into a script, its driver, and runs that. Here it only writes the driver.
% A copy then runs, which stops at the estimation and saves no results.
driver = write_driver(port.model, [port.arguments, own_arguments]);
write_bytes(fullfile(scratch, [scratch '.m']), stopping_copy(driver, port.estimation));
forbid_estimations(scratch);
addpath(fullfile(pwd(), scratch));

empty_globals(any(strcmp(own_arguments, 'noclearall')));
pause('off'); % its prompt would not be seen
[~, problem, printed] = quietly(@() run_in_base(scratch));
if ~isempty(problem)
    fail('refused', 'Dynare stops before the estimation of %s: %s%s', port.model, ...
        problem.message, last_lines(printed));
end

commands = get_global('dynare2yada_commands');
if numel(commands) < port.estimation && port.estimation > 1
    fail('noEstimation', 'The workbook is about estimation %d, but the model runs only %d.', ...
        port.estimation, numel(commands));
end
model.skipped_estimations = port.estimation - 1;
model.matches_moments = ~isempty(commands) && strcmp(commands{end}, 'method_of_moments');
model.M = get_global('M_');
model.options = get_global('options_');
model.results = get_global('oo_');
model.estimated = get_global('estim_params_');
if model.matches_moments
    model.options.prior_trunc = field_or(evalin('base', 'options_mom_'), 'prior_trunc', 1e-10);
end
end

function driver = write_driver(file, dynare_arguments)
% Runs Dynare's preprocessor, and returns the text of the driver.
[~, name] = fileparts(file);
driver_file = fullfile(['+' name], 'driver.m');
if exist(fullfile(pwd(), driver_file), 'file')
    delete(driver_file); % an old one must not pass for the new one
end

% Dynare runs NAME.driver, or before 4.6 NAME, in the base workspace. A variable hides both.
% The second variable stops an estimation, should some release find the driver all the same.
assignin('base', name, struct('driver', []));
assignin('base', 'dynare_estimation', @(varargin) error('The driver has begun to estimate.'));
[~, problem, printed] = quietly(@() run_dynare(file, dynare_arguments));
evalin('base', ['clear dynare_estimation ' name]);
if ~isempty(problem)
    fail('refused', 'Dynare refuses %s: %s%s', file, problem.message, last_lines(printed));
end

if ~isempty(regexp(dynare_version(), '^4\.[0-5]', 'once'))
    driver_file = [name '.m'];
elseif is_octave() && exist(fullfile(pwd(), [name '.m']), 'file')
    fail('refused', ['In Octave, the file %s.m hides the code that Dynare generates. ' ...
        'If Dynare 4 has left it behind, delete it.'], name);
end
driver = char(read_bytes(fullfile(pwd(), driver_file)));
if isempty(driver)
    fail('refused', 'Dynare has generated no code for %s.%s', file, last_lines(printed));
end
end

function done = run_dynare(file, dynare_arguments)
own_arguments = {'noclearall', 'nolog'};
quiet = 'nopreprocessoroutput'; % older releases refuse this one
if ~isempty(strfind(char(read_bytes(which('dynare'))), quiet))
    own_arguments{end + 1} = quiet;
end
dynare(file, dynare_arguments{:}, own_arguments{:});
done = true;
end

function done = run_in_base(script)
evalin('base', [script ';']);
done = true;
end

function copy = stopping_copy(driver, wanted)
% Returns a driver that skips the estimations before the wanted one, and ends at that one.
first_saving = ['^(oo_\.time = toc\(tic0\);|' ...
    'save\([^\n]*_results\.mat''\]?, ''oo_'', ''M_'', ''options_''\);)'];
[copy, has_saving] = cut_off(driver, first_saving);
if ~has_saving
    fail('cannotStop', ['This release of Dynare saves its results in a way that is not known ' ...
        'here, so the model cannot be loaded without overwriting them.']);
end

results = '^[ \t]*([\w\[\], ~]+=[ \t]*)?';
copy = replace_lines(copy, [results 'dynare_estimation\('], stop_code('estimation', wanted));
copy = replace_lines(copy, [results 'mom\.run\('], stop_code('method_of_moments', wanted));
if ~isempty(regexp(ascii_only(copy), '^[^%\n]*mom\.run\(', 'once', 'lineanchors'))
    fail('cannotStop', 'The model runs method_of_moments in a way that cannot be stopped in time.');
end
copy = replace_lines(copy, '^global_initialization;', ...
    'global_initialization; options_.nograph = true;');
end

function code = stop_code(command, wanted)
% Unlike an error, a return cannot be caught by a try of the model's.
code = sprintf(['global dynare2yada_commands; dynare2yada_commands{end + 1} = ''%s''; ' ...
    'if numel(dynare2yada_commands) == %d, return; end'], command, wanted);
end

function [text, is_found] = cut_off(text, pattern)
% Drops all from the first line that matches.
start = regexp(ascii_only(text), pattern, 'start', 'once', 'lineanchors');
is_found = ~isempty(start);
if is_found
    text = text(1:start - 1);
end
end

function text = replace_lines(text, pattern, new_line)
[starts, ends] = regexp(ascii_only(text), [pattern '[^\n]*'], 'start', 'end', 'lineanchors');
for k = numel(starts):-1:1
    text = [text(1:starts(k) - 1), new_line, text(ends(k) + 1:end)];
end
end

function text = ascii_only(text)
% A model may have any encoding, and Octave searches only valid UTF-8.
text(double(text) > 127) = '?';
end

function forbid_estimations(scratch)
% The model's own scripts and functions may start an estimation too. These files hide Dynare's.
names = {'dynare_estimation', 'dynare_estimation_1'};
reason = 'MATLAB code of the model starts an estimation, which must not run here.';
for k = 1:numel(names)
    code = sprintf('function varargout = %s(varargin)\nerror(''%s'');\nend\n', names{k}, reason);
    write_bytes(fullfile(scratch, [names{k} '.m']), code);
end
end

function empty_globals(keeps_own)
% A run of Dynare begins without globals. Under noclearall, the user's own ones stay.
names = who('global');
if keeps_own
    names = intersect(names, {'M_', 'options_', 'oo_', 'estim_params_', 'bayestopt_'});
end
for k = 1:numel(names)
    set_global(names{k}, []);
end
end

function write_bytes(file, text)
stream = fopen(file, 'w');
if stream < 0
    fail('cannotWrite', 'The file %s cannot be written in %s.', file, pwd());
end
fwrite(stream, double(text), 'uint8');
fclose(stream);
end

function text = last_lines(printed)
% Returns the end of what Dynare has printed, where it usually explains an error.
lines = regexp(ascii_only(printed), '[^\r\n]*\S[^\r\n]*', 'match');
lines = lines(max(numel(lines) - 7, 1):end);
text = '';
if ~isempty(lines)
    text = sprintf('\n  %s', lines{:});
end
end

function value = field_or(structure, name, value)
% Returns the field if there is one, and else the value that is given.
if isfield(structure, name)
    value = structure.(name);
end
end
