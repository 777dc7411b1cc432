"""A package, so that benchmarks that borrow the browser harness find this one first."""
