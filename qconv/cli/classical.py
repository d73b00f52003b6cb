"""The group `qconv classical`."""

import typer

from . import classical_analysis, classical_channel, classical_codes

app = typer.Typer(help="Classical convolutional codes over GF(q), and their decoders.", rich_markup_mode=None)
for command in (
    classical_codes.build,
    classical_codes.design,
    classical_analysis.info,
    classical_analysis.distance,
    classical_codes.dual,
    classical_codes.minimal,
    classical_channel.encode,
    classical_channel.decode,
    classical_channel.simulate,
    classical_analysis.cycles,
    classical_codes.search_ldpc,
    classical_codes.quantum,
):
    app.command()(command)
