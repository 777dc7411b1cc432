"""Every measured figure in the docs. As a regular package, no installed one can shadow it."""
