function model_verify(varargin)
% Asks your own Dynare whether a YADA workbook has the priors and the values of its model.
%
% Type this function's name in MATLAB or Octave. Any arguments go on to Dynare. It needs no data,
% and stops before the estimation. It prints what it has compared, or ends in an error that says
% what differs. It holds the rows of one workbook: after a change, run "dynare2yada verify" again.
%
% Dynare makes its generated code anew, and the model's own lines run up to the estimation, with
% whatever they write. Saved results, chains, modes and logs stay as they are. So do your variables,
% the path, the working folder and the random generators.

port = stored_port();
home = fileparts(mfilename('fullpath'));
require_same_workbook(fullfile(home, port.workbook), port.checksum);
if exist('dynare.m', 'file') ~= 2
    fail('noDynare', 'Dynare is not on the path. Add its folder "matlab" with addpath.');
end

% Dynare takes only a relative name for the folder that it writes to, so that lies beside the model.
model_folder = fullfile(home, port.model_folder);
[~, unique_name] = fileparts(tempname());
scratch = fullfile(model_folder, ['dynare2yada_' regexprep(unique_name, '\W', '')]);
session = save_session();
restorer = onCleanup(@() restore_session(session, scratch));
cd(model_folder);
mkdir(scratch);

model = load_model(port, varargin, scratch);
[update, port.update_function] = find_update_function(port, home);
[findings, problem] = quietly(@() compare_port(port, model, update, scratch));
if ~isempty(problem)
    rethrow(problem);
end
give_verdict(port, findings);
end

function findings = compare_port(port, model, update, scratch)
% Compares all that the workbook states. Differences and notes are lines of text.
priors = dynare_priors(model, scratch);
quantities = quantities_of(priors.M, model.options);
rows = match_rows(port.rows, quantities);
priors.quantity = estimated_quantities(priors, quantities);

[prior_differences, prior_notes] = compare_priors(rows, priors, quantities, port);
findings = compare_draws(rows, priors, quantities, model, update, port);
findings.differences = [prior_differences, findings.differences];
findings.notes = [findings.notes, prior_notes, further_prior_notes(model, priors)];
findings.release = dynare_version();
findings.priordens = which('priordens');
end

function require_same_workbook(file, checksum)
if exist(file, 'file') ~= 2
    fail('noWorkbook', 'The workbook %s is missing.', file);
end
if adler32(read_bytes(file)) ~= checksum
    fail('changedWorkbook', ['The workbook %s has changed since this function was written. ' ...
        'Run "dynare2yada verify" again.'], file);
end
end

function checksum = adler32(bytes)
% The checksum of zlib. Every sum stays small enough to be exact.
modulus = 65521;
count = numel(bytes);
low = mod(1 + sum(bytes), modulus);
high = mod(count + sum(mod(count:-1:1, modulus) .* bytes), modulus);
checksum = 65536*high + low;
end

function [update, used_file] = find_update_function(port, home)
% Returns a handle to the stored update function. Without one, it leaves the parameters alone.
update = @(parameters) parameters;
used_file = '';
file = fullfile(home, port.update_function);
if isempty(port.update_function) || exist(file, 'file') ~= 2
    if port.needs_update_function
        fail('noUpdateFunction', 'The update function %s is missing.', file);
    end
    return
end
used_file = port.update_function;
[folder, name] = fileparts(file);
% At the end of the path, no other file of that folder can hide one of Dynare's.
if isempty(which(name))
    addpath(folder, '-end');
end
clear(name);
if ~isequal(read_bytes(which(name)), read_bytes(file))
    fail('noUpdateFunction', 'The file %s hides the update function %s.', which(name), file);
end
update = str2func(name);
end

function give_verdict(port, findings)
[~, name, ending] = fileparts(port.workbook);
workbook = [name ending];
if ~isempty(port.sheet)
    workbook = sprintf('%s (sheet %s)', workbook, port.sheet);
end
if ~isempty(findings.differences)
    lines = [findings.differences, likely_causes(port, findings.release)];
    fail('differs', '%s differs from what Dynare %s makes of the model:%s', workbook, ...
        findings.release, sprintf('\n  %s', lines{:}));
end
if findings.accepted == 0
    fail('noDraw', 'Dynare rejects all %d draws, so no value could be compared. The first: %s', ...
        findings.tried, findings.first_rejection);
end

prior_count = sum(~cellfun(@isempty, {port.rows.prior}));
fprintf('%s agrees with what Dynare %s makes of %s.\n', workbook, findings.release, port.model);
fprintf('Compared: %d priors, and %d values at each of %d draws.\n', prior_count, ...
    findings.value_count, findings.accepted);
if ~isempty(port.update_function)
    fprintf('Update function: %s\n', port.update_function);
end
fprintf('Prior densities: %s\n', findings.priordens);
notes = [{'the initial values'}, findings.notes];
fprintf('Not confirmed:\n');
fprintf('  %s\n', notes{:});
end

function causes = likely_causes(port, release)
% Returns those that bear on the workbook as a whole. They name no parameter.
causes = {};
if port.has_set_values
    causes{end + 1} = 'The workbook was made with --set, which changes the model on purpose.';
end
version = regexp(release, '^\d+(\.\d+)?', 'match', 'once');
is_named = ~isempty(port.release) && strncmp(port.release, release, numel(port.release));
if port.depends_on_release && ~is_named
    causes{end + 1} = ['Releases of Dynare read this model in different ways. ' ...
        'Convert it with --dynare ' version '.'];
end
end

function [result, problem, printed] = quietly(action) %#ok<INUSD>
% Calls a function and keeps what it prints, even if it ends in an error.
result = [];
problem = [];
printed = evalc('[result, problem] = attempt(action);');
end

function [result, problem] = attempt(action)
result = [];
problem = [];
try
    result = action();
catch caught
    problem = caught;
end
end

function bytes = read_bytes(file)
% Returns a row of numbers. A file that cannot be opened gives an empty one.
bytes = [];
stream = fopen(file, 'r');
if stream >= 0
    bytes = fread(stream, [1, Inf], 'uint8');
    fclose(stream);
end
end

function notes = note_about(heading, names)
% Returns one line that lists the names, or no line if there are none.
notes = {};
if ~isempty(names)
    notes = {[heading ': ' strjoin(reshape(names, 1, []), '; ')]};
end
end

function fail(kind, varargin)
error(['dynare2yada:' kind], '%s', sprintf(varargin{:}));
end
