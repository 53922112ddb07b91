"""The exception that dapviz raises for invalid input."""


class Refusal(ValueError):
    """Invalid input, with a message for the user that names the cause.

    Any other exception, including a plain ValueError, is a bug in dapviz. The app logs it, and never presents it as a
    problem with the input.
    """
