"""Active Nonlinear Tests: search for the smallest change of parameters that breaks a claim.

The idea is Miller's (1996), as the paper cites it. The distance, the optimiser and the test are ours.
`claims` holds `break_claim`, which checks its `ranges`, runs a `search`, and reports the `evidence`.
"""

from endogamy.extensions.breaking.claims import break_claim
from endogamy.extensions.breaking.evidence import Break, Evidence

__all__ = ["Break", "Evidence", "break_claim"]
