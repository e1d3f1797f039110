"""One difference between a model and a file: a workbook, a saved run or YADA's report."""

from typing import NamedTuple

from translator._yada.parameters import format as fmt

_CODES_BY_FIELD = {"status": "changed-status", "initial_value": "changed-start"}


class Difference(NamedTuple):
    """What differs about one parameter, and its value on each side as a message shows it."""

    code: str  # of the diagnostic
    what: str  # such as "initial value"
    in_model: str
    in_file: str

    @classmethod
    def of_field(cls, field: str, in_model: str, in_file: str) -> "Difference":
        """A difference in one field of a row."""
        code = _CODES_BY_FIELD.get(field, "changed-prior")
        return cls(code, fmt.LABELS[field], in_model, in_file)

    def mismatch_message(self, name: str, model: str = "the model") -> str:
        """Return the message for a file that should match the model, such as a workbook."""
        return f"the {self.what} of {name} is {self.in_file}, but {model} gives {self.in_model}"

    def change_message(self, name: str, file: str) -> str:
        """The message for a file that shows what the model once gave."""
        return f"the {self.what} of {name} is {self.in_model}, but was {self.in_file} in {file}"


def distinct(first: float | None, second: float | None) -> tuple[str, str]:
    """Format two numbers with enough digits to tell them apart."""
    for digits in (7, 10, 13, 17):
        first_text, second_text = _rounded(first, digits), _rounded(second, digits)
        if first_text != second_text:
            break
    return first_text, second_text


def _rounded(number: float | None, digits: int) -> str:
    return "empty" if number is None else f"{number:.{digits}g}"
