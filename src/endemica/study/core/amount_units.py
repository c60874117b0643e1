"""The unit of a cost or a DALY weight, against what its key counts."""

import re

from endemica.common.language import _
from endemica.common.message import EndemicaError, Key, note, warn
from endemica.model.unit_text import PEOPLE, read_words
from endemica.model.units import (
    Clock,
    check_alike,
    check_unit,
    read_quantity,
    read_unit,
    typed_unit,
)
from endemica.study.core.schema.cost import Amount

_YEARS = Clock("year")
# The power of time in each kind of amount, which is in years.
_POWERS = {"per_year": -1, "per_person_year": -1, "years_lost": 1}
_CODE = re.compile(r"\b(?:[A-Z]{3}|F?CFA)\b|[$€£]")
_THOUSANDS = re.compile(r"^\s*([0-9]+(?:\.[0-9]+)?)[kK]\b")
_SAME = {"$": "USD", "€": "EUR", "£": "GBP", "CFA": "FCFA", "XOF": "FCFA", "XAF": "FCFA"}
_CURRENCIES = re.compile(r"(dollar|euro|franc|pound|shilling|naira|rupee|roupie|cedi)s?\b", re.I)


def kind_of(key: Key) -> str:
    """`per_year`, `per_person`, `years_lost` and so on."""
    return str(key[3 if key[0] == "measures" else 2])


def without_unit(key: Key, amount: Amount, currency: str) -> Amount:
    """The same amount in plain numbers: in the study's currency, and for what its key counts."""
    if not amount.unit:
        texts = {name: x for name, x in amount.numbers.items() if _has_number(x, currency)}
        check_alike(kind_of(key), texts, "1/year" if "per" in kind_of(key) else "year", _YEARS)
    plain: dict[str, float | str] = {}
    for name, given in amount.numbers.items():
        typed = _THOUSANDS.sub(r"\1e3", given) if isinstance(given, str) else given
        if not _has_number(typed, currency):
            factor = _factor(key, amount.unit or "", currency, counted=True)
            plain[name] = typed if factor == 1 else f"({typed}) * {factor!r}"
        elif isinstance(typed, float):
            plain[name] = typed * _factor(key, amount.unit or "", currency)
        else:
            unit = typed_unit(typed) or amount.unit or ""
            plain[name] = read_quantity(typed)[0] * _factor(key, unit, currency)
    return amount.model_copy(update=plain)


def _has_number(typed: float | str, currency: str) -> bool:
    """Whether it is a number, or one with money, a scale or a time after it; not an expression."""
    if isinstance(typed, float):
        return True
    try:
        text = read_quantity(typed)[2]
    except EndemicaError:
        return False
    if text.startswith("/"):
        # "500 / days" divides by a parameter more often than it gives a daily price.
        return bool(re.fullmatch(r"/\s*(year|yr|an|month|mois|week|semaine|day|jour)", text))
    words = read_words(text, loose=True)
    money = _CODE.match(text) or _CURRENCIES.match(text) or (currency and currency in text)
    return not text or bool(money or words.times or words.scale != 1 or text.startswith("per "))


def _factor(key: Key, text: str, currency: str, *, counted: bool = False) -> float:
    """An expression may have `counted` those whom its unit is for."""
    if not text or text == currency:
        return 1.0
    kind, words = kind_of(key), read_words(text, loose=True)
    check_unit(text, _YEARS)
    unit, wanted = read_unit(text, _YEARS, loose=True), _POWERS.get(kind, 0)
    for_whom = PEOPLE if "person" in kind or "dalys" in key else {"round", "campaign", "campagne"}
    unknown = [word for word in words.each if word not in for_whom or kind == "per_year"]
    uncounted = PEOPLE.intersection(unknown) or (wanted and not unit.power and unknown)
    if unit.power not in (0, wanted) or (uncounted and not counted):
        warn(
            _('The unit "{unit}" does not fit {key}.', unit=text, key=kind),
            _("The amount is taken as it is. Choose the key that counts what it is paid for."),
        )
    _check_currency(text, currency)
    factor = unit.size if unit.power == wanted else 1.0
    if unit.scale > 1 and not currency:
        warn(
            _('The amount in "{unit}" is taken as it is, since no currency is named.', unit=text),
            _("Give the whole number, or name the currency under [compare]."),
        )
    else:
        factor *= unit.scale / (read_words(currency).scale if unit.scale > 1 else 1)
    if factor != 1 and not words.percent:
        note(
            _(
                'An amount in "{unit}" is multiplied by {factor}, to give {key}.',
                unit=text,
                factor=f"{factor:.6g}",
                key=kind,
            )
        )
    return factor


def _check_currency(text: str, currency: str) -> None:
    given, own = ({_SAME.get(x, x) for x in _CODE.findall(each)} for each in (text, currency))
    if given and own and given.isdisjoint(own):
        warn(
            _(
                'An amount in "{unit}" is added to those in {currency} with no rate of exchange.',
                unit=text,
                currency=currency,
            ),
            _("Give every amount in one currency."),
        )
