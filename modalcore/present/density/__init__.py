"""A density estimate, at one bandwidth and at many."""
