"""Slow results, each computed once and kept in a CSV file. Start with `study`.

`store` reads and extends such a file, and `locks` lets its writers take turns. `run_store` holds
simulated runs, and `maxima_store` the maxima of power by pairs and triplets. `peaks` locates a
maximum of power from simulated runs.
"""
