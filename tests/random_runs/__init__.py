"""Random small models, estimated by real Dynare, and what the product must say of each run.

`models` describes a model, `drawing` draws one from a seed, `changes` edits it, `mod_text` writes
it and `running` has Dynare estimate it. `properties` then judges the product, with `likelihood` as
the independent answer. Nothing here shares code with the product.
"""
