"""A team's life in a repository, played at random, and what must hold after each step.

| Modules | Job |
|---|---|
| `models`, `spreadsheets`, `formulas`, `prior_sheets`, `update_functions` | what the files hold |
| `repository`, `settings`, `options`, `belonging` | where they lie, and what belongs together |
| `*_steps`, `advice` | what the team does |
| `*_property` | what must hold |
| `team`, `machine` | one history, and the order of its steps |

The first two groups are written from the manual, and import nothing of the product.
"""
