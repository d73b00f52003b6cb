"""The entry point: it gathers the commands and turns bad input into a short refusal."""

import sys

import typer

app = typer.Typer(
    help="Quantum convolutional codes from unit schemes.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def main() -> None:
    try:
        app()
    except (ValueError, OSError) as error:
        print(f"qconv: {error}", file=sys.stderr)
        sys.exit(1)
