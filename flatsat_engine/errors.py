"""The exception and the warning that report wrong or doubtful input to the user."""


class InputError(Exception):
    """Bad input or usage. Each message names the file, the item and the fix."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


class InputWarning(UserWarning):
    """Input that was read, but deserves a second look."""
