"""Copper to scale, in millimetres: SVG to look at or print, DXF for a PCB tool."""

from __future__ import annotations

import io
from xml.etree import ElementTree

from stubcalc.board.copper import Copper
from stubcalc.errors import one_line, require

_MM = 1e3
_MARGIN = 2.0  # mm round the copper in an SVG


def svg(copper: Copper, title: str) -> bytes:
    """One user unit is a millimetre, and the page has its true size."""
    x0, y0, x1, y1 = (value * _MM for value in copper.extent)
    width, height = x1 - x0 + 2 * _MARGIN, y1 - y0 + 2 * _MARGIN
    root = ElementTree.Element(
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        width=f"{width:.4f}mm",
        height=f"{height:.4f}mm",
        viewBox=f"{x0 - _MARGIN:.4f} {-y1 - _MARGIN:.4f} {width:.4f} {height:.4f}",
    )
    ElementTree.SubElement(root, "title").text = one_line(title)

    def add(layer: ElementTree.Element, shape: str, **metres: float) -> None:
        ElementTree.SubElement(layer, shape, {key: f"{v * _MM:.4f}" for key, v in metres.items()})

    layer = ElementTree.SubElement(root, "g", id="copper", fill="#b87333")
    for x0, y0, x1, y1 in copper.boxes:  # y runs down the page in SVG
        add(layer, "rect", x=x0, y=-y1, width=x1 - x0, height=y1 - y0)
    layer = ElementTree.SubElement(root, "g", id="vias", fill="#222222")
    for via in copper.vias:
        add(layer, "circle", cx=via.at.real, cy=-via.at.imag, r=via.diameter / 2)
    layer = ElementTree.SubElement(root, "g", id="parts", fill="#1f77b4")
    for place in (mount.pads[0].end for mount in copper.mounts):
        add(layer, "circle", cx=place.real, cy=-place.imag, r=0.2e-3)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def dxf(copper: Copper) -> bytes:
    """Closed outlines on the layer COPPER, holes on VIAS, and lumped parts' places on PARTS."""
    document = require("ezdxf", "dxf", "writing DXF").new("R2010", units=4)  # 4: millimetres
    space = document.modelspace()
    for name, colour in (("COPPER", 30), ("VIAS", 7), ("PARTS", 5)):
        document.layers.add(name, color=colour)
    for each in copper.boxes:
        x0, y0, x1, y1 = each * _MM
        corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "COPPER"})
    for via in copper.vias:
        centre = (via.at.real * _MM, via.at.imag * _MM)
        space.add_circle(centre, via.diameter / 2 * _MM, dxfattribs={"layer": "VIAS"})
    for place, kind in ((each.pads[0].end, each.part.kind) for each in copper.mounts):
        insert = (place.real * _MM, place.imag * _MM)
        space.add_text(kind, dxfattribs={"layer": "PARTS", "height": 0.4, "insert": insert})
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode()
