"""The errors this package raises. Each message gives the cause and the cure."""


class ReliabilityError(Exception):
    """Base of every error that this package raises on purpose.

    Examples
    --------
    >>> issubclass(ru.FitError, ru.ReliabilityError)
    True
    """


class DataError(ReliabilityError, ValueError):
    """The input is impossible, incomplete or ambiguous.

    Examples
    --------
    >>> ru.mtbf(1000, 2, confidence=95)
    Traceback (most recent call last):
    reliability_utils.errors.DataError: confidence must lie strictly between 0 and 1, ...
    """


class FitError(ReliabilityError):
    """The input is valid, but the method cannot give a trustworthy answer from it.

    Examples
    --------
    >>> ru.demonstration_plan(acceptable=1000.001, rejectable=1000)
    Traceback (most recent call last):
    reliability_utils.errors.FitError: No plan that allows up to ...
    """
