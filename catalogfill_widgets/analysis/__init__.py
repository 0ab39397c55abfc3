"""Work made of several methods: the recommended answer, sweeps, ensembles and sequences."""
