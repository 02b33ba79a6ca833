using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using WinbondFlash.Benchmarks.Named;
using WinbondFlash.Benchmarks.Storage;

namespace WinbondFlash.Benchmarks;

/// <summary>Measures the stores, and draws the chart of docs/performance.md: our times beside the peers'.</summary>
internal static class Chart
{
    private static readonly (string Workload, string Label)[] s_rows =
    [
        ("W1", "Write 512 B, store half full"),
        ("W2", "Write 512 B, three quarters full"),
        ("W3", "The same, only 8 blocks change"),
        ("W4", "Write 32 B"),
        ("W5", "Append 32 B to a log"),
        ("S1", "Change a setting"),
        ("F3", "Replace a file of 1,000 B"),
        ("F4", "Append 64 B to a file"),
        ("E1", "Change 16 B in a file of 600 KiB"),
        ("F2", "Replace a file of 40 KiB"),
        ("F1", "Replace a file of 600 KiB"),
    ];

    private static readonly (string Peer, MarkerType Marker, string Color)[] s_peers =
    [
        (Peers.Littlefs, MarkerType.Square, "#E69F00"),
        (Peers.LittlefsV3, MarkerType.Diamond, "#D55E00"),
        (Peers.FlashDb, MarkerType.Triangle, "#009E73"),
        (Peers.Spiffs, MarkerType.Cross, "#CC79A7"),
        (Peers.Dhara, MarkerType.Plus, "#555555"),
    ];

    public static bool Run(string[] arguments)
    {
        if (arguments is not [string path])
        {
            Console.Error.WriteLine("Name the SVG file to write.");
            return false;
        }

        Dictionary<string, double> ours = NamedBenchmark.MeasureComparedWorkloads();
        for (int number = 1; number <= StorageBenchmark.WorkloadCount; number++)
        {
            ours[$"W{number}"] = StorageBenchmark.MeasureMean(number);
        }

        var exporter = new SvgExporter { Width = 860, Height = 480, UseVerticalTextAlignmentWorkaround = true };
        File.WriteAllText(path, exporter.ExportToString(Draw(ours)));
        return true;
    }

    private static PlotModel Draw(Dictionary<string, double> ours)
    {
        // The exporter does not know the font, and would measure the labels too short.
        var model = new PlotModel
        {
            Background = OxyColors.White,
            DefaultFont = "Arial",
            DefaultFontSize = 13,
            PlotMargins = new OxyThickness(left: 220, top: 0, right: 10, bottom: 50),
        };
        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopCenter,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendItemSpacing = 32,
        });
        model.Axes.Add(new CategoryAxis
        {
            Position = AxisPosition.Left,
            ItemsSource = s_rows.Select(row => row.Label).ToArray(),
            StartPosition = 1,
            EndPosition = 0,
            Minimum = -0.5,
            Maximum = s_rows.Length - 0.5,
            MajorGridlineStyle = LineStyle.Solid,
        });
        model.Axes.Add(new LogarithmicAxis
        {
            Position = AxisPosition.Bottom,
            Title = "Simulated milliseconds for one durable change; left is quicker",
            AxisTitleDistance = 14,
            Minimum = 0.4,
            Maximum = 8000,
            MajorGridlineStyle = LineStyle.Solid,
        });

        model.Series.Add(Points("WinbondFlash", MarkerType.Circle, "#0072B2", workload => [ours[workload]]));
        foreach ((string peer, MarkerType marker, string color) in s_peers)
        {
            model.Series.Add(Points(peer, marker, color, workload =>
                from time in Peers.TimesOf(workload) where time.Peer == peer select time.Milliseconds));
        }

        return model;
    }

    private static ScatterSeries Points(
        string title, MarkerType marker, string color, Func<string, IEnumerable<double>> timesOf)
    {
        var series = new ScatterSeries
        {
            Title = title,
            MarkerType = marker,
            MarkerSize = marker == MarkerType.Circle ? 7 : 5,
            MarkerFill = OxyColor.Parse(color),
            MarkerStroke = OxyColor.Parse(color),
            MarkerStrokeThickness = 1.5,
        };
        series.Points.AddRange(
            s_rows.SelectMany((row, index) => timesOf(row.Workload).Select(time => new ScatterPoint(time, index))));
        return series;
    }
}
