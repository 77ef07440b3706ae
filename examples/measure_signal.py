"""Measure two simulated signals whose answers are known. Any array of your own serves as well."""

import numpy as np

from gaitvid import dynamics

# The logistic map is chaotic, with a Lyapunov exponent of ln 2 = 0.69 a step.
logistic = [0.3]
for _ in range(2000):
    logistic.append(4 * logistic[-1] * (1 - logistic[-1]))

# White noise has a DFA exponent of 0.5, and a sample entropy of 2.19 at the default tolerance.
noise = np.random.default_rng(0).normal(size=2000)

measures = {
    "Lyapunov exponent of the map": dynamics.signal_type(np.array(logistic), rate_hz=1).lle,
    "DFA exponent of the noise": dynamics.dfa(noise),
    "Sample entropy of the noise": dynamics.sample_entropy(noise),
    "DFA exponent of ten samples": dynamics.dfa(noise[:10]),
}
for label, measure in measures.items():
    print(f"{label}: {measure.reason if measure.value is None else round(measure.value, 2)}")
