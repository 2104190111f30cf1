"""Faults that the user can mend. Commands print them without a traceback."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, table or setting that cannot be used."""


class InputWarning(UserWarning):
    """An input that was used, but deserves a look."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def raise_faults(source: object, faults: list[str]) -> None:
    """Raise one error that lists every fault, if there is any."""
    if faults:
        count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
        raise InputError(f"{source}: {count}\n" + "\n".join(f"  - {fault}" for fault in faults))


def suggestion(word: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(word.casefold().strip(), list(known), n=1, cutoff=0.5)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather input warnings as text; the list is filled when the block ends."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield messages
    messages.extend(dict.fromkeys(str(w.message) for w in caught if w.category is InputWarning))


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name in front of any input error raised in the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    except OSError as error:
        raise InputError(f"{source}: {error.strerror or error}") from None
