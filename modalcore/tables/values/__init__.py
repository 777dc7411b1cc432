"""From a column's text to its values: numbers, dates and kinds."""
