"""The real programs that results are held against: Octave, Dynare and LibreOffice."""

import json
import shutil
import subprocess
from pathlib import Path

# Prints what Dynare holds once a model's driver has run: a line for each prior and parameter.
_REPORT = """
function print_priors(label, with_shocks)
global M_ options_ estim_params_
[start, estim_params_, prior] = set_prior(estim_params_, M_, options_);
if options_.use_calibration_initialization
  start = do_parameter_initialization(estim_params_, get_all_parameters(estim_params_, M_), start);
end
for i = 1:numel(start)
  name = prior.name{i};
  if i <= estim_params_.nvx + estim_params_.nvn, name = ['stderr ' name]; end
  room = min([prior.p2(i), prior.p1(i) - prior.p3(i), prior.p4(i) - prior.p1(i)]);
  x = [start(i), prior.p1(i) + room*[-0.5, 0.9, 0.2]];
  at = @(x) priordens(x, prior.pshape(i), prior.p6(i), prior.p7(i), prior.p3(i), prior.p4(i), 1);
  printf('>%s|%s|%s|%s\\n', label, name, sprintf('%.17g ', x), sprintf('%.17g ', arrayfun(at, x)));
end
for i = 1:M_.param_nbr
  printf('=%s|%s|%.17g\\n', label, M_.param_names{i}, M_.params(i));
end
if with_shocks % as an estimation has them at its first draw
  if isscalar(M_.H), M_.H(2, 2) = 0; M_.Correlation_matrix_ME = eye(2); end
  M = set_all_parameters(start, check_for_calibrated_covariances(start, estim_params_, M_), M_);
  for group = {M.Sigma_e, M.H; M.exo_names, options_.varobs}
    [matrix, names] = group{:};
    sizes = sqrt(diag(matrix));
    printf('=%s|stderr %s|%.17g\\n', label, names{1}, sizes(1), label, names{2}, sizes(2));
    if prod(sizes)
      printf('=%s|corr %s, %s|%.17g\\n', label, names{:}, matrix(1, 2)/prod(sizes));
    end
  end
end
end
"""


def octave(code):
    Path("script.m").write_text(code)
    done = subprocess.run(
        ["octave-cli", "--norc", "--quiet", "script.m"], capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-2000:]
    return done.stdout


def preprocess(text, *options, name="probe"):
    """Whether Dynare's preprocessor accepts the model."""
    Path(f"{name}.mod").write_text(text)
    words = ["dynare-preprocessor", f"{name}.mod", *options]
    return subprocess.run(words, capture_output=True, timeout=60).returncode == 0


def expand_macros(text):
    """Return the text after Dynare's macro processor, or None if Dynare refuses it."""
    accepted = preprocess(text, "onlymacro", "savemacro=expanded.mod")
    return Path("expanded.mod").read_text() if accepted else None


def parsed_priors(text):
    """Return estimated_params as Dynare's preprocessor parses it, or None if it refuses."""
    if not preprocess(text, "json=parse", "onlyjson"):
        return None
    statements = json.loads(Path("probe/model/json/modfile.json").read_text())["statements"]
    return next(statement["params"] for statement in statements if "params" in statement)


def dynare_folder():
    home = Path(shutil.which("dynare-preprocessor")).resolve().parents[1]
    return next(f for f in (home / "lib/dynare/matlab", home / "matlab") if f.is_dir())


def with_dynare(code):
    start = f"warning off; save_default_options('-v7'); addpath('{dynare_folder()}'); dynare_config"
    return octave(f"{start};\n{code}")


def run_dynare(texts, with_shocks=False):
    """For each model: {target: (points, log densities)}, the start first, and the parameters."""
    Path("print_priors.m").write_text(_REPORT)
    code = ""
    for index, text in enumerate(texts):
        assert preprocess(text, name=f"m{index}"), text
        driver = Path(f"+m{index}/driver.m")  # saving its results fails in Debian's Octave
        driver.write_text(driver.read_text().partition("oo_.time = toc")[0])
        code += f"m{index}.driver; print_priors('{index}', {int(with_shocks)});\n"
    answers = [({}, {}) for _ in texts]
    for line in with_dynare(code).splitlines():
        if line[:1] in (">", "=") and "|" in line:
            index, name, *numbers = line[1:].split("|")
            priors, parameters = answers[int(index)]
            lists = [[*map(float, field.split())] for field in numbers]
            if line[0] == ">":
                priors[name] = lists
            else:
                parameters[name] = lists[0][0]
    return answers


def save_again(paths, suffix, folder):
    """Save the workbooks again with LibreOffice, and return the new paths."""
    profile = f"-env:UserInstallation={Path('office').absolute().as_uri()}"
    words = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", folder, *paths]
    subprocess.run([*map(str, words)], capture_output=True, timeout=300, check=True)
    return [Path(folder, f"{Path(path).stem}.{suffix}") for path in paths]
