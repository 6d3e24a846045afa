"""The warning for input that is used, but that its owner should look at."""


class InputWarning(UserWarning):
    """Input was taken, but with an assumption or an omission that its owner should know of."""
