"""A command's options and its work, joined into the public function."""

import sys
from collections.abc import Callable, Iterable
from functools import wraps
from inspect import Parameter, Signature, cleandoc
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast, get_type_hints

from endemica.common.message import collecting, doubts, speaking
from endemica.options.declaration import Declared, Given, checked, declared
from endemica.runtime.job import using

if TYPE_CHECKING:
    import pandas as pd

P = ParamSpec("P")
Result = TypeVar("Result")


def public(
    options: Callable[P, Given],
) -> Callable[[Callable[[Given], Result]], Callable[P, Result]]:
    """Make `work(options)` a function whose arguments are the fields of the class `options`.

    The work is given checked values, and runs in the language and on the workers asked for.
    """
    fields = declared(cast(type, options))
    # `from_` may also be given as `**{"from": ...}`.
    reserved = {name[:-1]: name for name in fields if name.endswith("_")}

    def decorate(work: Callable[[Given], Result]) -> Callable[P, Result]:
        # options/ cannot import pandas, so `pd` is looked up beside the work.
        types = get_type_hints(options, localns=vars(sys.modules[work.__module__]))
        parameters = [_parameter(each, types[name]) for name, each in fields.items()]
        signature = Signature(parameters, return_annotation=work.__annotations__["return"])

        @wraps(work)
        def function(*arguments: Any, **keywords: Any) -> Result:
            for word, name in reserved.items():
                if word in keywords and keywords.get(name) is None:
                    keywords[name] = keywords.pop(word)
            try:
                given = signature.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{work.__name__}() {error}") from None
            lang, workers, scheduler = (
                fields[name].typed(given[name]) if name in given else None
                for name in ("lang", "workers", "scheduler")
            )
            with speaking(lang), using(workers, scheduler):
                return work(checked(options(*arguments, **keywords)))

        if reserved:
            parameters.append(Parameter("reserved", Parameter.VAR_KEYWORD, annotation=str | int))
        vars(function)["__signature__"] = signature.replace(parameters=parameters)
        function.__annotations__ = {each.name: each.annotation for each in parameters}
        function.__annotations__["return"] = signature.return_annotation
        function.__doc__ = _documented(work.__doc__ or "", fields.values())
        return function

    return decorate


def noted(
    work: Callable[[Given, list[str]], "pd.DataFrame"],
) -> Callable[[Given], "pd.DataFrame"]:
    """Give `work` the guesses and warnings as they come, and keep them in `attrs["notes"]`."""

    @wraps(work)
    def function(options: Given) -> "pd.DataFrame":
        with collecting() as notes:
            frame = work(options, notes)
        frame.attrs |= {"notes": list(map(str, notes)), "warnings": doubts(notes)}
        return frame

    about = cleandoc(work.__doc__ or "")
    function.__doc__ = (
        f'{about}\n\nGuesses and warnings are in `attrs["notes"]`, and the warnings alone, which '
        'could change a number, in `attrs["warnings"]`.'
    )
    return function


def _parameter(field: Declared, annotation: Any) -> Parameter:
    kind = Parameter.POSITIONAL_OR_KEYWORD if field.positional else Parameter.KEYWORD_ONLY
    return Parameter(field.name, kind, default=field.default, annotation=annotation)


def _documented(text: str, fields: Iterable[Declared]) -> str:
    """The docstring, which says only what the help does not, then each argument's help."""
    lines = [cleandoc(text), "", "Args:"]
    for each in fields:
        choices = f" One of {each.choices}." if each.choices else ""
        lines.append(f"    {each.name}: {each.option.description}{choices}")
    return "\n".join(lines)
