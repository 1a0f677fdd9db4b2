"""A drawing as SVG, to put in a page or to stand alone, and as PNG."""

import io
import re
from collections.abc import Iterable, Iterator
from html import escape

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from smelterplan.report.rendering import canvas
from smelterplan.report.rendering.canvas import Picture
from smelterplan.report.rendering.frame import Frame, Label

PNG_SCALE = 3
"""A PNG's pixels for each pixel of the drawing, so that it is sharp in print. page.js uses the same."""

_LINE_SPACING = 1.2
# For each of Matplotlib's vertical alignments, where the first baseline lies below the point given: a share of the
# type's size, less a share of the distance from the first line to the last.
_BASELINES = {"baseline": (0.0, 1.0), "center": (0.3, 0.5), "center_baseline": (0.36, 0.5), "top": (0.76, 0.0)}
_ANCHORS = {"center": "middle", "right": "end"}


def svg_of(picture: Picture, width: int) -> str:
    """The drawing alone, as an `<svg>` element to put in a page."""
    with canvas.house_style():
        axes = picture.draw(width)
        figure = _figure_of(axes)
        width, height = (round(pixels) for pixels in figure.bbox.size)
        # Matplotlib would spend most of a report's time in measuring text, which the browser aligns anyway.
        labels: list[Label] = []
        for text in [text for text in axes.texts if not isinstance(text, Annotation)]:
            labels += _lines_of(text, height)
            text.remove()
        buffer = io.StringIO()
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(buffer, format="svg", transparent=True, metadata=no_metadata)
    opening = f'<svg viewBox="0 0 {width} {height}" style="max-width:{width * 1.2:.0f}px">'
    return f"{opening}{_shapes_in(buffer.getvalue())}{_svg_text(labels)}</svg>"


def frame_svg(frame: Frame) -> str:
    """A whole SVG file, but for the drawing, which goes in place of its one empty `<g/>`."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{frame.width}" '
        f'height="{frame.height}" viewBox="0 0 {frame.width} {frame.height}" stroke-linejoin="round" '
        f'font-family="Segoe UI, Arial, sans-serif"><rect width="100%" height="100%" fill="#fff"/>'
        f'{_svg_text(frame.labels)}<g transform="translate({frame.left} {frame.top})"><g/></g></svg>'
    )


def framed_svg(drawing: str, frame: Frame) -> bytes:
    """An SVG file of a drawing from `svg_of`, in its frame. page.js puts the two together in the same way."""
    content = drawing[drawing.index(">") + 1 :].removesuffix("</svg>")
    return frame_svg(frame).replace("<g/>", content).encode()


def framed_png(axes: Axes, frame: Frame) -> bytes:
    """A PNG file of what has just been drawn on the axes, in its frame. Call it within `canvas.house_style`."""
    figure = _figure_of(axes)
    width, height = figure.bbox.size
    for label in frame.labels:
        x = (label.x - frame.left) / width
        y = 1 - (label.y - frame.top) / height
        weight = "bold" if label.bold else "normal"
        look = {"size": label.size, "color": label.colour, "weight": weight, "ha": label.align}
        axes.text(x, y, label.text, transform=figure.transFigure, fontdict=look)
    pixels = Bbox.from_bounds(-frame.left, frame.top + height - frame.height, frame.width, frame.height)
    buffer = io.BytesIO()
    inches = pixels.transformed(figure.dpi_scale_trans.inverted())
    figure.savefig(buffer, format="png", dpi=figure.dpi * PNG_SCALE, bbox_inches=inches, metadata={"Software": None})
    return buffer.getvalue()


def size_of(drawing: str) -> tuple[int, int]:
    """The width and the height in pixels of a drawing from `svg_of`."""
    _, _, width, height = drawing.split('"')[1].split()
    return int(width), int(height)


def height_of(axes: Axes) -> int:
    """The height in pixels of what has just been drawn."""
    return round(_figure_of(axes).bbox.height)


def _figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def _shapes_in(svg: str) -> str:
    """What is inside Matplotlib's `<svg>`, without its style sheet, group ids, font names and needless digits."""
    body = svg[svg.index(">", svg.index("<svg")) + 1 : svg.rindex("</svg>")]
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
    body = re.sub(r"\s*\n\s*", " ", body)
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r"font-family: [^;\"]*;?", "", body)
    return re.sub(r"(\.\d\d)\d+", r"\1", body)


def _lines_of(text: Text, height: int) -> Iterator[Label]:
    """Each line of one of Matplotlib's texts, at its place in a drawing of this height."""
    x, y = text.get_transform().transform(text.get_position())
    lines = text.get_text().split("\n")
    spacing = _LINE_SPACING * canvas.FONT
    of_size, of_lines = _BASELINES[text.get_verticalalignment()]
    first = height - y + of_size * canvas.FONT - of_lines * (len(lines) - 1) * spacing
    is_bold = text.get_fontweight() == "bold"
    for index, line in enumerate(lines):
        colour = str(text.get_color())
        yield Label(x, first + index * spacing, line, canvas.FONT, colour, is_bold, text.get_horizontalalignment())


def _svg_text(labels: Iterable[Label]) -> str:
    elements = []
    for label in labels:
        attributes = f'x="{label.x:.1f}" y="{label.y:.1f}"'
        if label.size != canvas.FONT:
            attributes += f' font-size="{label.size}"'
        if label.colour != canvas.MUTED:
            attributes += f' fill="{label.colour}"'
        if label.bold:
            attributes += ' font-weight="bold"'
        if label.align in _ANCHORS:
            attributes += f' text-anchor="{_ANCHORS[label.align]}"'
        elements.append(f"<text {attributes}>{escape(label.text, quote=False)}</text>")
    return f'<g font-size="{canvas.FONT}" fill="{canvas.MUTED}">{"".join(elements)}</g>'
