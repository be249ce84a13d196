"""Tables and formulas of the standards and papers, one module each.

Every formula takes scalars or arrays and broadcasts them. NaN in gives NaN out. An unknown
category or an impossible value raises `zoning.InputError`. A module's `__all__` is its public part.
"""

from zoning.standards import (
    afshari_stewart,
    darendeli,
    gardner_knopoff,
    gb17741,
    gb18306,
    gb50011,
    gb55002,
    guangdong,
    jgj83,
    lu_zhao,
    shandong,
    slope,
    tianjin,
    wells_coppersmith,
    yu2013,
)

__all__ = [
    "afshari_stewart",
    "darendeli",
    "gardner_knopoff",
    "gb17741",
    "gb18306",
    "gb50011",
    "gb55002",
    "guangdong",
    "jgj83",
    "lu_zhao",
    "shandong",
    "slope",
    "tianjin",
    "wells_coppersmith",
    "yu2013",
]
