- id: dynare2yada-check
  name: dynare2yada check
  description: Find faulty priors, and YADA workbooks that no longer match their Dynare model.
  entry: dynare2yada check
  language: python
  # Any file may be included by a model, and a deleted one is never passed to a hook.
  always_run: true
  pass_filenames: false
- id: dynare2yada-fix
  name: dynare2yada check --fix
  description: The same, and bring outdated workbooks up to date.
  entry: dynare2yada check --fix
  language: python
  always_run: true
  pass_filenames: false
