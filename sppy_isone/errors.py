"""The failures that a user can meet. Each carries one message that names its cause."""


class InputError(ValueError):
    """Bad input or options. The command line prints the message and exits with status 2."""


class SolveError(RuntimeError):
    """A solve that gave no usable answer. The command line exits with status 1."""


class InfeasibleError(SolveError):
    """No commitment, or no dispatch of a given commitment, meets the constraints."""


class CheckError(SolveError):
    """A schedule that the independent checker rejected."""
