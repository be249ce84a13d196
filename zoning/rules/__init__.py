"""Jurisdictions' rules, picked by name."""

from zoning.errors import InputError, choices_hint, shown
from zoning.rules.base import Rule
from zoning.rules.gb18306 import NationalRule
from zoning.rules.guangdong import GuangdongRule
from zoning.rules.tianjin import TianjinRule

ENTRY_POINT_GROUP = "zoning.rules"
_BUILT_IN = {rule.name: rule for rule in (TianjinRule(), GuangdongRule(), NationalRule())}
RULED_LAYERS = {layer for rule in _BUILT_IN.values() for layer in rule.layers}


def find_rule(name: str) -> Rule:
    if name in _BUILT_IN:
        return _BUILT_IN[name]
    from importlib.metadata import entry_points

    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name not in installed.names:
        names = [*_BUILT_IN, *sorted(installed.names)]
        raise InputError(f"{shown(name)} is not a set of rules. {choices_hint(name, names)}")
    rule: Rule = installed[name].load()()
    return rule


def is_built_in(rule: Rule) -> bool:
    return rule in _BUILT_IN.values()
