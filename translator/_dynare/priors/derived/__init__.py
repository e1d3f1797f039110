"""The parameters that are functions of others: # variables, and those that a steady state sets."""
