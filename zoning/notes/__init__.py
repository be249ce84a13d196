"""The notes that a result can carry: stable codes, with sentences in both languages.

Every sentence is in this package, except those that a rule brings in `Rule.notes`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from zoning.i18n import Text
from zoning.notes.citations import CitingText
from zoning.notes.sentences import SENTENCES

_ORDER = {code: place for place, code in enumerate(SENTENCES)}
_NO_SENTENCE = Text(
    "The rules add the note {code}, and do not explain it.",
    "本规则附有说明 {code}，但未给出其含义。",
)
# For a flag that a whole layer is declared to have.
_UNNAMED = Text("some points, which are not named", "部分点位（未注明编号）")


@dataclass(frozen=True)
class Note:
    """A stable code, and a sentence in English and in Chinese."""

    code: str
    message: str
    message_zh: str


@dataclass(frozen=True)
class Wording:
    """How one study puts its notes and other texts into words."""

    cites_tianjin: bool = True
    # A rule's own sentences. They replace any of ours with the same code.
    own: Mapping[str, Text] = field(default_factory=dict)
    # Values that any sentence may use, such as the site rule's radii.
    fields: Mapping[str, object] = field(default_factory=dict)

    def cite(self, text: Text) -> Text:
        """Leave out Tianjin's clause numbers, unless the study follows that standard."""
        return text.uncited if isinstance(text, CitingText) and not self.cites_tianjin else text

    def fill(self, text: Text, /, **values: object) -> Text:
        return self.cite(text).fill(**{"nearest": "", "points": _UNNAMED, **self.fields, **values})

    def note(
        self, code: str, sentences: Mapping[str, Text] = SENTENCES, /, **values: object
    ) -> Note:
        sentence = self.own.get(code) or sentences.get(code, _NO_SENTENCE)
        return Note(code, *self.fill(sentence, **{"code": code, **values}))


def note_text(note: Note) -> Text:
    return Text(note.message, note.message_zh)


def note_json(note: Note) -> dict[str, str]:
    return dict(vars(note))


def rank_of(code: str) -> int:
    """Return a note's place in an answer. A rule's own notes come after ours."""
    return _ORDER.get(code, len(_ORDER))


def in_order(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: rank_of(note.code)))
