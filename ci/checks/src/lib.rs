//! Benchmarks are in `benches/` and checks in `tests/`. The scripts in `ci/` run them.
