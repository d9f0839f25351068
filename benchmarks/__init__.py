"""Side-by-side timings. Run all with `make bench`, or one with `python -m benchmarks NAME`."""
