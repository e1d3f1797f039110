"""Random small models, estimated by real Dynare, and what the product must say of each run.

`models` describes a model, `drawing` draws one from a seed, `changes` edits it, `mod_text` writes
it and `running` has Dynare estimate it. The modules named `*_property` then judge the product, with
`likelihood` and `rejections` as the independent answers. Nothing here shares code with the product.
`port_changes` edits the files of a converted model, for `verify_property`.
"""
