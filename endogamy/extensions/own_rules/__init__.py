"""A researcher's own rules for accepting suitors and inheriting status, written as plain functions.

`model` takes the functions, `tables` keeps their answers, and `part` looks those up in the loop.
"""

from endogamy.extensions.own_rules.model import OwnRulesModel
from endogamy.extensions.own_rules.part import OwnRules, OwnRulesPart
from endogamy.extensions.own_rules.tables import Rule

__all__ = ["OwnRules", "OwnRulesModel", "OwnRulesPart", "Rule"]
