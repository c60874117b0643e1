"""What one section of a study adds to its report."""

from collections.abc import Sequence
from dataclasses import dataclass

from endemica.report.page import Chapter, Headline, Text


@dataclass(frozen=True)
class Part:
    """`answer` is a few plain sentences. `warnings` go above everything else."""

    answer: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
    chapters: Sequence[Chapter] = ()

    def in_support(self) -> "Part":
        """With its answer at the head of its own chapter, unless it has something to warn of."""
        if self.warnings or not self.answer:
            return self
        first, *others = self.chapters
        lead = " ".join(self.answer)
        rest = [x for x in first.blocks if not (isinstance(x, Text) and x.text in lead)]
        return Part(chapters=[Chapter(first.title, [Text(lead), *rest]), *others])
