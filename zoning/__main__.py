import codecs
import gc
import io
import sys
import unicodedata

_LOOKALIKES = {"²": "^2", "³": "^3", "−": "-", "–": "-", "µ": "u"}


def _readable(error: UnicodeError) -> tuple[str, int]:
    """Write a character that the code page lacks as one that it has: km² becomes km^2."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    plain = _LOOKALIKES.get(character) or unicodedata.normalize("NFKC", character)
    if not plain.isascii():
        plain = character.encode("ascii", "backslashreplace").decode()
    return plain, error.start + 1


def run() -> None:
    """Run the command as a whole process. Only here may process-wide settings stay changed."""
    if sys.argv[1:2] == ["query"]:
        gc.disable()  # a query is short, and makes no garbage worth collecting
    codecs.register_error("readable", _readable)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="readable")
    from zoning.cli import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
