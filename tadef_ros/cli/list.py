"""`tadef list`."""

import click

from tadef_ros.guidance.catalogue import SHIPPED
from tadef_ros.resources import shipped


@click.command()
def command() -> None:
    """List the shipped scenarios, studies and laws."""
    for kind in ("scenarios", "studies"):
        click.echo(f"{kind.capitalize()}:")
        for name, path in shipped(kind).items():
            first_comment = path.read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
            click.echo(f"  {name:<23}{first_comment}")
    click.echo("Laws (or your own, as my_module:my_function or my_module:MyClass):")
    for role, laws in SHIPPED.items():
        click.echo(f"  {role:<23}{', '.join(laws)}")
