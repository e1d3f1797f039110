"""What YADA's rows mean: their laws, their helpers and the update function. No spreadsheets."""
