"""Bayesian marked Hawkes models, after Kim and Kottas (2024).

================================  ==================================================
eq. 2, ETAS                       `etas`
eq. 3 and Kₗₘ of eq. 9            `basis`
eqs. 4, 6 and 7: α(κ), ρ, g_κ(x)  `excitation`, with the same for the other kernels
eq. 8, μ(t)                       `background`
eqs. 9 and 10, section 3.4        `nonparametric`, and `atoms` for our added moves
eq. 11, the Dirichlet process     `semiparametric`
eq. 5, section 3.3                `priors`
eq. 1, for WAIC                   `likelihood`
section 3.5                       `simulation`
================================  ==================================================

`sampler` runs each `chain` of a `model`, and returns a `posterior` with the warnings of `checks`.
"""
