"""What the three grammars share: expression trees, their parser and their arithmetic."""
