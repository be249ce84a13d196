import gc
import io
import sys


def run() -> None:
    """Run the command as a whole process. Only here may process-wide settings stay changed."""
    if sys.argv[1:2] == ["query"]:
        gc.disable()  # a query is short, and makes no garbage worth collecting
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks some characters
            stream.reconfigure(errors="backslashreplace")
    from zoning.cli import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
