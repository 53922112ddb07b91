"""The one error that dapviz raises on purpose."""


class Refusal(ValueError):
    """Input that dapviz will not take, with a message for the user that names the cause.

    Any other exception is a fault of ours, a plain ValueError included: it is logged, and never shown as bad input.
    """
