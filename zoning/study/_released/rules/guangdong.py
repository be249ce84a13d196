"""Moved to `zoning.rules.guangdong`."""

from zoning.rules.guangdong import GuangdongRule

__all__ = ["GuangdongRule"]
