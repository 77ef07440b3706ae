"""What the walker wears, and how they are built."""

from typing import Literal

from pydantic import Field

from gaitvid.core.settings import Section

Colour = tuple[int, int, int]
Marking = Literal["plain", "patterned", "tape"]


class Look(Section):
    """`girth` scales the flesh about the bones. `marking` adds a print, or tape round the legs."""

    legwear: Literal["trousers", "leggings", "shorts"] = "shorts"
    marking: Marking = "plain"
    long_sleeves: bool = False
    girth: float = Field(default=1.0, ge=0.8, le=1.3)
    skin: Colour = (222, 170, 138)
    shirt: Colour = (186, 58, 52)
    cloth: Colour = (38, 48, 82)
    shoes: Colour = (44, 44, 50)
    hair: Colour = (58, 40, 30)
    seed: int = Field(default=0, ge=0)


COMPANION = Look(
    skin=(176, 124, 94),
    shirt=(66, 140, 132),
    cloth=(62, 62, 66),
    shoes=(236, 236, 236),
    hair=(28, 24, 22),
    seed=1,
)
