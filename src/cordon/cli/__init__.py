"""The command line. Nothing heavy is imported until a command runs."""

import sys
import warnings

import typer

from cordon.cli import certificates, design, prepare, study
from cordon.cli.console import say
from cordon.display.encoding import SPELL_OUT
from cordon.support.errors import InputError, InputWarning, RunError, printable

app = typer.Typer(
    help="Design a road cordon: how many checkpoints each entry link needs, with a proof.",
    epilog="Start with: cordon solve nguyen-dupuis",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
FILES = (*prepare.COMMANDS, certificates.audit)
PANELS = {"Design": design.COMMANDS, "Study": study.COMMANDS, "Files": FILES}
for panel, commands in PANELS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("cordon-sanitaire"))
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Print it."),
) -> None:
    """Holds the options that come before a command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console that lacks → or λ should not end the run
            stream.reconfigure(errors=SPELL_OUT)
    usual, said = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *where: object) -> None:
        if not issubclass(category, InputWarning):
            usual(printable(message), category, "cordon", 0)
        elif str(message) not in said:
            said.add(str(message))
            say(f"Warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            app(prog_name="cordon")
        except (InputError, RunError) as error:
            say(f"Error: {error}")
            sys.exit(2 if isinstance(error, InputError) else 3)
        except KeyboardInterrupt:
            sys.exit(130)
