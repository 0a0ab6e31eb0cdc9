"""Numbers as the reader's language writes them."""

import math
from decimal import Decimal

from django.utils.formats import number_format

NOTHING = "–"

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Number = float | Decimal | None


def _fixed(value: float, decimals: int) -> str:
    # Django cuts digits off, so the rounding is done here.
    return number_format(Decimal(f"{value:.{decimals}f}"), decimals, force_grouping=True)


def _times_ten(mantissa: str, exponent: int) -> str:
    return f"{mantissa} × 10{str(exponent).translate(_RAISED)}"


def number(value: Number, digits: int = 3) -> str:
    """An estimate, to this many significant digits. Its whole part is never rounded away."""
    if value is None or not math.isfinite(value):
        return NOTHING
    if isinstance(value, int) or value == 0:
        return _fixed(abs(value) if value == 0 else value, 0)  # type: ignore[arg-type]
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if not -4 < int(exponent) < 12:
        return _times_ten(_fixed(float(mantissa), digits - 1), int(exponent))
    return _fixed(float(value), max(digits - 1 - int(exponent), 0))


def exact(value: Number) -> str:
    """A value that someone typed, with all its digits."""
    if value is None:
        return NOTHING
    typed = value if isinstance(value, Decimal) else Decimal(f"{value:.15g}")
    if typed and (exponent := typed.adjusted()) < -4:
        return _times_ten(number_format(typed.scaleb(-exponent)), exponent)
    return number_format(typed, force_grouping=True)


def percent(share: float | None) -> str:
    """A share, with decimals enough to tell it from 0% and from 100%."""
    if share is None:
        return NOTHING
    gap = 100 * min(abs(share), abs(1 - share))
    # Shares that add up to 1 miss it by a rounding error.
    first_digit = -math.floor(math.log10(gap) + 1e-9) if gap and abs(1 - share) > 1e-14 else -1
    decimals = min(max(min(first_digit + 1, 2), first_digit), 6)
    return f"{_fixed(100 * share, decimals)}%"
