function session = save_session()
% Keeps all that Dynare or a model's own lines may change in this MATLAB session.
session.folder = pwd();
session.path = path();
session.warnings = warning();
session.pause = pause('query');
session.global_names = who('global');
session.global_values = cellfun(@get_global, session.global_names, 'UniformOutput', false);
session.variables = evalin('base', 'whos');
session.values = cellfun(@(name) evalin('base', name), {session.variables.name}, ...
    'UniformOutput', false);
if is_octave()
    session.random = {rand('state'), randn('state')};
    [session.diary_is_on, session.diary_file] = diary();
else
    stream = RandStream.getGlobalStream();
    session.random = {stream, stream.State};
    session.diary_is_on = strcmp(get(0, 'Diary'), 'on');
    session.diary_file = get(0, 'DiaryFile');
end
end

function restore_session(session, scratch_folder)
warning('off', 'all');
cd(session.folder);
path(session.path);
remove_folder(scratch_folder);
restore_variables(session);
restore_priordens();
if is_octave()
    rand('state', session.random{1});
    randn('state', session.random{2});
else
    stream = session.random{1};
    stream.State = session.random{2};
    RandStream.setGlobalStream(stream);
end
diary('off');
if session.diary_is_on
    diary(session.diary_file);
end
pause(session.pause);
warning('on', 'all');
warning(session.warnings);
end

function restore_variables(session)
evalin('base', 'clear');
added = setdiff(who('global'), session.global_names);
for k = 1:numel(added)
    clear('-global', added{k});
end
cellfun(@set_global, session.global_names, session.global_values);
for k = 1:numel(session.variables)
    name = session.variables(k).name;
    if session.variables(k).global
        evalin('base', ['global ' name]);
    else
        assignin('base', name, session.values{k});
    end
end
end

function restore_priordens()
% Up to Dynare 6, priordens remembers the shapes of its last call. An earlier run relies on that.
if ~any(strcmp(who('global'), 'bayestopt_'))
    return
end
priors = get_global('bayestopt_');
if isfield(priors, 'p6')
    attempt(@() log_prior_density(priors.p1, priors, ':'));
end
end

function varargout = get_global(varargin)
% It has no variable of its own that a global could be named like.
eval(['global ' varargin{1}]);
varargout{1} = eval(varargin{1});
end

function set_global(varargin)
eval(['global ' varargin{1}]);
eval([varargin{1} ' = varargin{2};']);
end

function remove_folder(folder)
% Octave would ask before it removes a folder with its contents.
if exist(folder, 'dir') ~= 7
    return
end
entries = dir(folder);
for k = 1:numel(entries)
    entry = fullfile(folder, entries(k).name);
    if ~entries(k).isdir && is_octave()
        unlink(entry); % Octave's delete takes [ ] in a folder's name for a pattern
    elseif ~entries(k).isdir
        delete(entry);
    elseif ~any(strcmp(entries(k).name, {'.', '..'}))
        remove_folder(entry);
    end
end
rmdir(folder);
end

function answer = is_octave()
answer = exist('OCTAVE_VERSION', 'builtin') > 0;
end
