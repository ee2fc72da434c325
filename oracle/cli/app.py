"""The table of commands."""

import typer

from oracle.cli import cases, check, export, grade, new, solve, verify

app = typer.Typer(
    help="Verified reference answers and fair grading for economics and finance mathematics.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command("list")(cases.list_cases)
app.command()(cases.show)
app.command()(cases.answer)
app.command()(verify.verify)
app.command()(cases.errata)
app.command()(new.new)
app.command()(check.check)
app.command()(grade.grade)
app.add_typer(export.app, name="export")
app.command()(new.pack)
app.command()(solve.solve)
