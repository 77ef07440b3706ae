"""The base of every group of settings."""

from pydantic import BaseModel, ConfigDict, ValidationError


class Section(BaseModel):
    """Immutable, checked values. Each field's title and description feed the window and the manual."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def describe_invalid(error: ValidationError) -> str:
    """The first problem of a failed validation, as `where: what`."""
    problem = error.errors()[0]
    place = ".".join(str(part) for part in problem["loc"])
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "extra_forbidden":
        message = "there is no such entry"
    return f"{place}: {message}" if place else message
