"""What judgements of a density's shape rest on: binned rows, and contrasts between kernel sums."""
