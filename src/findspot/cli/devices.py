"""The commands that use a serial port."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from findspot.core.errors import FindspotError


def _option(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False)


Text = str | None
Port = Annotated[Text, _option("The serial port, such as COM3 or /dev/ttyUSB0.", "PORT")]
Baud = Annotated[int | None, _option("The line's speed. By default 9600, or 4800 for nmea.")]
DataBits = Annotated[int | None, _option("7 or 8 (the default).")]
Parity = Annotated[Text, _option("none (the default), even or odd.")]
StopBits = Annotated[int | None, _option("1 (the default) or 2.")]


def ports() -> None:
    """List this machine's serial ports."""
    from findspot.devices.ports import available_ports

    found = [f"{name}  {description}" for name, description in available_ports().items()]
    print("\n".join(found) or "No serial ports were found. Is the adapter plugged in?")


def capture(
    context: typer.Context,
    device: Annotated[
        Text, _option("bitpad, summagraphics, gtco, wacom, gsi, sdr33, nmea or custom.", "NAME")
    ] = None,
    port: Port = None,
    out: Annotated[Path | None, _option("The log. An existing one is added to.", "FILE")] = None,
    count: Annotated[int | None, _option("Stop after this many points or vertices.", "N")] = None,
    timeout: Annotated[float | None, _option("Stop after this many idle seconds.")] = None,
    baud: Baud = None,
    data_bits: DataBits = None,
    parity: Parity = None,
    stop_bits: StopBits = None,
    flow: Annotated[Text, _option("none (the default), hardware or xonxoff.")] = None,
    binary: Annotated[bool, typer.Option("--binary", help="Read five-byte packets.")] = False,
    layout: Annotated[Path | None, _option("For custom: the record layout.", "FILE.yaml")] = None,
    mode: Annotated[Text, _option("auto (the default), point or stream.")] = None,
    button: Annotated[
        list[str] | None, _option("A button's job, as in 2=undo or '5=record Flint'.", "N=JOB")
    ] = None,
    control: Annotated[
        list[str] | None, _option("A control point to digitise first. Repeat it.", "X,Y")
    ] = None,
    fit: Annotated[Text, _option("similarity (the default) or affine.")] = None,
    target: Annotated[Text, _option("Start with points (the default), outer or inner.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Redraw that boundary.")] = False,
    type: Annotated[Text, _option("The type of the first points.")] = None,
    caption: Annotated[Text, _option("The caption of what is recorded first.")] = None,
    average: Annotated[int | None, _option("For nmea: fixes to average into a point.")] = None,
    quality: Annotated[list[str] | None, _option("For nmea: a kind of fix to accept.")] = None,
    manual: Annotated[bool, typer.Option("--manual", help="For nmea: wait for `take`.")] = False,
    list_ports: Annotated[bool, typer.Option("--list-ports", help="List ports, and stop.")] = False,
) -> None:
    """Record from a tablet, total station or satellite receiver."""
    if list_ports:
        return ports()
    if not (device and port and out):
        raise FindspotError("Give --device, --port and --out. `findspot ports` lists the ports.")
    from findspot.devices import capture as session
    from findspot.study.devices import Capture
    from findspot.study.messages import validated
    from findspot.study.yaml import read_yaml

    given = {key: value for key, value in context.params.items() if key in Capture.model_fields}
    jobs = dict(one.partition("=")[::2] for one in button or [])
    options = {key: value for key, value in given.items() if value not in (None, ())} | {
        "layout": layout and read_yaml(layout)[0],
        "buttons": Capture.model_fields["buttons"].default | jobs,
        "control": [one.split(",") for one in control or []],
    }
    session.capture(validated(Capture, options), out)


def plot(
    file: Annotated[Path, typer.Argument(metavar="FILE.hpgl", show_default=False)],
    port: Annotated[str, _option("The serial port, such as COM3 or /dev/ttyUSB0.", "PORT")],
    handshake: Annotated[str, _option("polling (the default), xonxoff or hardware.")] = "polling",
    y_cable: Annotated[
        bool, typer.Option("--y-cable", help="The plotter shares the port with a tablet.")
    ] = False,
    baud: Baud = None,
    data_bits: DataBits = None,
    parity: Parity = None,
    stop_bits: StopBits = None,
    timeout: Annotated[float, typer.Option(min=1, help="Seconds to wait for the pen.")] = 600,
) -> None:
    """Send a plot to an HP 7475A."""
    from rich.progress import Progress

    from findspot.devices.instructions import split_instructions
    from findspot.devices.plotter import Plotter
    from findspot.devices.ports import open_port
    from findspot.study.devices import Line
    from findspot.study.messages import validated

    if handshake not in ("polling", "xonxoff", "hardware"):
        raise FindspotError(f"--handshake is polling, xonxoff or hardware, not '{handshake}'.")
    try:
        instructions = split_instructions(file.read_bytes())
    except FindspotError as error:
        raise FindspotError(f"{file}: {error}") from None
    given = {
        "port": port,
        "baud": baud,
        "data_bits": data_bits,
        "parity": parity,
        "stop_bits": stop_bits,
    }
    flow = {"flow": "hardware" if handshake == "hardware" else "none"}
    line = validated(Line, {key: value for key, value in given.items() if value} | flow)
    try:
        with open_port(line) as opened, Progress(transient=True) as progress:
            bar = progress.add_task("Plotting", total=sum(map(len, instructions)))
            plotter = Plotter(opened, handshake, y_cable, timeout)
            plotter.plot(instructions, lambda size: progress.advance(bar, size))
    except KeyboardInterrupt:
        print("The plot was stopped, and the pen put away.", file=sys.stderr)
        raise typer.Exit(130) from None
    print(f"Plotted {file}.")
