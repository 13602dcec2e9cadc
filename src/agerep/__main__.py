"""``python -m agerep`` is the ``agerep`` command."""

from agerep.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
