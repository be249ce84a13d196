"""Read a stored English sentence back into both languages."""

import re
from collections.abc import Sequence

from zoning.i18n import Text


def read_back(stored: str, templates: Sequence[Text]) -> Text:
    """Find the first template that `stored` was filled from. Any other text is a user's, and stays.

    A field named `rest` holds more stored text.
    """
    for template in templates:
        pattern = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+)", re.escape(template.en))
        if match := re.fullmatch(pattern, stored, re.DOTALL):
            values = {
                name: read_back(part, templates) if name == "rest" else part
                for name, part in match.groupdict().items()
            }
            return template.fill(**values)
    return Text(stored, stored)
