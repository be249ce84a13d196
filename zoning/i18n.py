"""Text in English and Chinese."""

from typing import NamedTuple

LANGUAGES = ("en", "zh")


class Text(NamedTuple):
    en: str
    zh: str

    def __call__(self, lang: str) -> str:
        return self.zh if lang == "zh" else self.en

    def fill(self, **values: object) -> "Text":
        """Fill the {fields}. A value that is itself a `Text` goes in by language."""
        en = {k: v.en if isinstance(v, Text) else v for k, v in values.items()}
        zh = {k: v.zh if isinstance(v, Text) else v for k, v in values.items()}
        return Text(self.en.format_map(en), self.zh.format_map(zh))


def joined(texts: list[Text], en: str = ", ", zh: str = "、") -> Text:
    return Text(en.join(text.en for text in texts), zh.join(text.zh for text in texts))
