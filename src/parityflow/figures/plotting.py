"""`parityflow.plot`, for notebooks."""

from matplotlib.axes import Axes

from parityflow.errors import ParityflowError
from parityflow.figures.compose import fill_axes, fill_figure
from parityflow.figures.files import figure_settings
from parityflow.figures.sources import Source, open_source
from parityflow.figures.style import figure_style


def plot(
    source: Source,
    name: str,
    *,
    survey: str | None = None,
    group: str = "total",
    ax: Axes | None = None,
) -> Axes:
    """Draw one of the charts or maps, for any group.

    Estimates that rest on too few women are left out, as they are in the report.

    Parameters
    ----------
    source : str, path or pandas.DataFrame
        A results folder, or the table that `estimate` returned.
    name : str
        The name of the figure's file, without its suffix: ``"headline"``, ``"regions"``,
        ``"map_tiles_tfr"``. The error for an unknown name lists those that can be drawn.
    survey : str, optional
        Which survey, if the folder holds several.
    group : str, default "total"
        A group's label in `estimates.csv`, as ``"Bihar"`` or ``"Bihar:urban"``. If two groupings
        have that label, name the grouping too, as ``"education=none"``. A map of districts
        shows only the state that is named here.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, in your own style and without the notes. By default a new pyplot
        figure is made, which looks as the saved one does.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ParityflowError
        If there is no such survey, group or figure, or the figure has nothing that may be shown.

    Examples
    --------
    >>> import parityflow
    >>> women = parityflow.simulate(women=3000, states=2)
    >>> rows = parityflow.estimate(women, by=["residence"], methods=["period"])
    >>> ax = parityflow.plot(rows, "headline", group="urban")
    >>> ax.get_ylabel()
    'Parity progression ratio'
    """
    if ax is not None and not isinstance(ax, Axes):
        raise ParityflowError("`ax` must be one matplotlib Axes. Of several, give one: `axes[0]`.")
    request = open_source(source, survey, group)
    exhibit, settings = request.exhibit(name), figure_settings(request.results)
    if ax is not None:
        return fill_axes(exhibit, ax, settings.captions)
    from matplotlib import pyplot  # it chooses a backend, which only a new figure needs

    with figure_style(settings.style):
        return fill_figure(exhibit, pyplot.figure(), settings.captions)
