function model = load_model(port, user_arguments, scratch)
% Lets Dynare load the model, and returns what it holds where the estimation would begin.
%
% Dynare turns a model into a script, its driver, and runs that. Here it only writes the driver.
% A copy in the folder "scratch" then runs, which stops at the estimation and saves no results.
driver = write_driver(port.model, [port.arguments, user_arguments]);
empty_globals(any(strcmp(user_arguments, 'noclearall')));
set_global('dynare2yada_scratch', scratch);
write_bytes(fullfile(scratch, 'dynare2yada_driver.m'), stopping_copy(driver, port.estimation));
write_guards(scratch);

pause('off'); % its prompt would not be seen
[~, problem, printed] = quietly(@() run_driver(scratch));
if ~isempty(get_global('dynare2yada_refused'))
    fail('refused', 'MATLAB code of the model calls %s, which must not run here.', ...
        get_global('dynare2yada_refused'));
end
commands = get_global('dynare2yada_commands');
if ~isempty(problem)
    hint = '';
    if ~isempty(commands)
        hint = ' Earlier estimations are skipped here, so a line that needs their results fails.';
    end
    fail('refused', 'Dynare stops before the estimation of %s.%s The error: %s%s', port.model, ...
        hint, problem.message, last_lines(printed));
end
if port.estimation > max(numel(commands), 1) % a model may have no estimation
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

% Dynare ends by evaluating NAME.driver, or before 4.6 NAME, in the base workspace. With a structure
% of that name there, this only reads a variable. The second variable stops an estimation, should
% some release run the driver all the same.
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
% It has a result only because "quietly" asks for one.
added_arguments = {'noclearall', 'nolog'};
quiet = 'nopreprocessoroutput'; % older releases refuse this one
if ~isempty(strfind(char(read_bytes(which('dynare'))), quiet))
    added_arguments{end + 1} = quiet;
end
dynare(file, dynare_arguments{:}, added_arguments{:});
done = true;
end

function done = run_driver(scratch)
set_global('dynare2yada_addpath', @(varargin) add_behind_guards(scratch, varargin{:}));
addpath(scratch);
remover = onCleanup(@() rmpath(scratch, fullfile(scratch, 'no_saving')));
evalin('base', 'dynare2yada_driver;');
done = true;
end

function add_behind_guards(scratch, varargin)
% Stands in for addpath while the model runs, so that the guards stay at the front of the path.
rmpath(scratch); % this uncovers the real addpath
restorer = onCleanup(@() addpath(scratch));
addpath(varargin{:});
end

function copy = stopping_copy(driver, wanted)
% Returns a driver that skips the estimations before the wanted one, and ends at that one.
first_saving = ['^(oo_\.time = toc\(tic0\);|' ...
    'save\([^\n]*_results\.mat''\]?, ''oo_'', ''M_'', ''options_''\);)'];
[copy, has_saving] = cut_off(driver, first_saving);
if ~has_saving
    fail('cannotStop', ['With this release and these arguments, it cannot be seen where Dynare ' ...
        'saves its results. So the model cannot be loaded without overwriting them.']);
end

call_of = '^[ \t]*([\w\[\], ~]+=[ \t]*)?'; % the start of a line, with any results
copy = replace_lines(copy, [call_of 'dynare_estimation\('], stop_code('estimation', wanted));
copy = replace_lines(copy, [call_of 'mom\.run\('], stop_code('method_of_moments', wanted));
copy = replace_lines(copy, '^[ \t]*(exit|quit)[ \t]*(?=[;,(%\r\n])', 'return;');
if ~isempty(regexp(ascii_only(copy), '^[^%\n]*mom\.run\(', 'once', 'lineanchors'))
    fail('cannotStop', 'The model runs method_of_moments in a way that cannot be stopped in time.');
end
copy = replace_lines(copy, '^global_initialization;', ...
    'global_initialization; options_.nograph = true;');
end

function code = stop_code(command, wanted)
% Unlike an error, a return cannot be caught by a try of the model's. After an estimation that is
% skipped, the model must not save other values over those that a real run has saved.
code = sprintf(['global dynare2yada_commands dynare2yada_scratch; ' ...
    'dynare2yada_commands{end + 1} = ''%s''; ' ...
    'if numel(dynare2yada_commands) == %d, return; end; ' ...
    'addpath(fullfile(dynare2yada_scratch, ''no_saving''));'], command, wanted);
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

function write_guards(scratch)
% Writes functions that hide those which the model's own scripts must not call. A global notes the
% call, since a try of the model's may catch the error. "dynare" itself must stay visible, since
% Dynare finds its own folder by it. So the two functions that it begins with are hidden instead.
refused = {'dynare_estimation', 'dynare_estimation_1', 'check_matlab_path', 'dynare_config', ...
    'exit', 'quit'};
for k = 1:numel(refused)
    told = regexprep(refused{k}, 'check_matlab_path|dynare_config', 'dynare or dynare_config');
    write_function(scratch, refused{k}, ['global dynare2yada_refused; ' ...
        'dynare2yada_refused = ''' told '''; error(''This must not run here.'');']);
end
write_function(scratch, 'addpath', ['global dynare2yada_addpath; ' ...
    'varargout = repmat({path()}, 1, nargout); dynare2yada_addpath(varargin{:});']);

no_saving = fullfile(scratch, 'no_saving');
mkdir(no_saving);
write_function(no_saving, 'save', '');
write_function(no_saving, 'save_params_and_steady_state', '');
end

function write_function(folder, name, body)
code = sprintf('function varargout = %s(varargin)\n%s\nend\n', name, body);
write_bytes(fullfile(folder, [name '.m']), code);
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
    fail('cannotWrite', 'The file %s cannot be written.', file);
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
