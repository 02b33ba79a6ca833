using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace WinbondFlash.Cli;

/// <summary>Draws traces as panels above one X axis, so that each has a scale of its own.</summary>
internal static class SvgPlot
{
    private const int Width = 1000;
    private const int PanelHeight = 190;
    private const int PanelGap = 18;
    private const int Margins = 130;

    private static readonly OxyColor s_grid = OxyColor.Parse("#E4E4E4");

    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    private static readonly string[] s_colors = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];

    /// <summary>X runs from least to most. It is in ticks if there is a <paramref name="timeName"/>.</summary>
    public static void Write(
        Stream output, (string Name, Trace Trace)[] panels, long least, long most, string? timeName)
    {
        Func<long, double> toX = timeName is null ? x => x : x => DateTimeAxis.ToDouble(new DateTime(x));
        var model = new PlotModel
        {
            Background = OxyColors.White,
            PlotAreaBorderThickness = new(0),
            Padding = new(12, 16, 24, 12),
            DefaultFont = "Arial",
            DefaultFontSize = 13,
            Culture = CultureInfo.InvariantCulture,
        };
        Axis across = timeName is null ? RecordAxis() : TimeAxis(timeName, new(least), new(most));
        long margin = least < most ? 0 : timeName is null ? 1 : TimeSpan.TicksPerSecond;
        across.Position = AxisPosition.Bottom;
        across.Minimum = toX(Math.Max(0, least - margin));
        across.Maximum = toX(Math.Min(DateTime.MaxValue.Ticks, most + margin));
        model.Axes.Add(Styled(across));
        foreach ((int index, (string name, Trace trace)) in panels.Index())
        {
            Axis axis = Styled(PanelAxis(name, index, panels.Length));
            List<List<Sample>> lines = trace.Lines();
            axis.MinimumMajorStep = lines.All(line => line.All(sample => double.IsInteger(sample.Y))) ? 1 : 0;
            model.Axes.Add(axis);
            AddLines(model, axis.Key, OxyColor.Parse(s_colors[index % s_colors.Length]), lines, toX);
        }

        // Many viewers know no dominant-baseline, which the workaround does without.
        var exporter = new SvgExporter
        {
            Width = Width,
            Height = Margins + (PanelHeight * panels.Length),
            UseVerticalTextAlignmentWorkaround = true,
        };
        output.Write(System.Text.Encoding.UTF8.GetBytes(exporter.ExportToString(model)));
        if (model.GetLastPlotException() is { } fault)
        {
            throw new InvalidDataException($"These values cannot be plotted: {fault.Message} Check --fields.", fault);
        }
    }

    private static Axis Styled(Axis axis)
    {
        (axis.AxislineStyle, axis.MajorGridlineStyle, axis.MajorGridlineColor) =
            (LineStyle.Solid, LineStyle.Solid, s_grid);
        axis.MinorTickSize = 0;
        return axis;
    }

    private static LinearAxis RecordAxis() =>
        new() { Title = "record", StringFormat = "0", MinimumMajorStep = 1, IntervalLength = 90 };

    private static DateTimeAxis TimeAxis(string name, DateTime first, DateTime last) => new()
    {
        Title = $"{Label(name)} (UTC), {first:yyyy-MM-dd HH:mm:ss} to {last:yyyy-MM-dd HH:mm:ss}",
        IntervalLength = 90,
        AxisTitleDistance = 12,
        StringFormat = (last - first) switch
        {
            { TotalDays: > 10 } => "yyyy-MM-dd",
            { TotalDays: > 1 } => "MM-dd HH:mm",
            { TotalMinutes: > 15 } => "HH:mm",
            { TotalSeconds: > 15 } => "HH:mm:ss",
            _ => "HH:mm:ss.fff",
        },
    };

    private static LinearAxis PanelAxis(string name, int index, int count) => new()
    {
        Key = $"{index}",
        Title = Label(name),
        Position = AxisPosition.Left,
        StartPosition = 1 - ((index + 1.0) / count),
        EndPosition = 1 - ((double)index / count),
        MaximumMargin = index == 0 ? 0 : PanelGap,
        MinimumPadding = 0.05,
        MaximumPadding = 0.05,
        IntervalLength = 30,
        StringFormat = "G10",

        // OxyPlot guesses the width of the labels, and viewers draw them wider.
        AxisTitleDistance = 34,
    };

    // OxyPlot reads _{ and ^{ as markup.
    private static string Label(string name) => Terminal.Printable(name).Replace('{', '(').Replace('}', ')');

    // A line of one point would not show, so it gets a dot.
    private static void AddLines(
        PlotModel model, string key, OxyColor color, List<List<Sample>> lines, Func<long, double> toX)
    {
        var joined = new LineSeries { YAxisKey = key, Color = color, StrokeThickness = 1.2, LineJoin = LineJoin.Round };
        var dots =
            new ScatterSeries { YAxisKey = key, MarkerFill = color, MarkerType = MarkerType.Circle, MarkerSize = 2 };
        foreach (List<Sample> line in lines)
        {
            if (line is [Sample lone])
            {
                dots.Points.Add(new(toX(lone.X), lone.Y));
            }
            else
            {
                joined.Points.AddRange(line.Select(sample => new DataPoint(toX(sample.X), sample.Y)));
                joined.Points.Add(DataPoint.Undefined);
            }
        }

        model.Series.Add(joined);
        model.Series.Add(dots);
    }
}
