"""The entry point. It heeds signals before it imports the commands, which takes a while."""

from collections.abc import Sequence

from drfjssp_pymoo.cli import signals


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    with signals.handled_by(signals.abort):
        try:
            from drfjssp_pymoo.cli import commands

            return commands.run(argv)
        except KeyboardInterrupt:
            from drfjssp_pymoo.cli import terminal

            terminal.notify("interrupted")
            return terminal.Status.INTERRUPTED
