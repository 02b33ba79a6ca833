using System.Globalization;

namespace WinbondFlash.Cli;

/// <summary>
/// Gathers each field that is a number, over the first that is a time or else over the record's number.
/// </summary>
internal sealed class PlotRecordWriter(Stream output, RecordLayout layout, Action<string> tell) : IRecordWriter
{
    // A clock that was never set starts in 1970 or 2000. One such time would squeeze all others into a line.
    private const int FirstPlausibleYear = 2001;

    private readonly int _timeField = Array.FindIndex(layout.Fields, field => field.Type.Kind == FieldKind.Time);
    private readonly Readings _plausible = new(layout);
    private readonly Readings _early = new(layout);

    /// <summary>How many records the plot shows.</summary>
    public long Count => Shown.Count;

    private Readings Shown => _plausible.Count > 0 ? _plausible : _early;

    public void Write(long sequence, object?[] values)
    {
        DateTime? time = _timeField < 0 ? null : (DateTime?)values[_timeField];
        (time?.Year < FirstPlausibleYear ? _early : _plausible).Add(time?.Ticks ?? sequence, values);
    }

    public void Finish()
    {
        if (Count == 0)
        {
            throw new InvalidDataException("There is no record to plot, so no file was written.");
        }

        if (_early.Count > 0 && Shown != _early)
        {
            tell($"The plot leaves out {Numbers.Count(_early.Count, "record")} from before {FirstPlausibleYear}, "
                + "when the clock was probably not set.");
        }

        (string Name, Trace Trace)[] panels =
            [.. Shown.Traces.Select(each => (layout.Fields[each.Field].Name, each.Trace))];
        foreach ((string name, Trace trace) in panels.Where(panel => panel.Trace.Undrawn > 0))
        {
            tell($"The plot leaves out {Numbers.Count(trace.Undrawn, "value")} of '{name}': "
                + "NaN, infinite or too large.");
        }

        SvgPlot.Write(output, panels, Shown.Least, Shown.Most, _timeField < 0 ? null : layout.Fields[_timeField].Name);
    }

    private sealed class Readings(RecordLayout layout)
    {
        public (int Field, Trace Trace)[] Traces { get; } =
        [
            .. layout.Fields.Index()
                .Where(each => each.Item.Type.Kind == FieldKind.Number)
                .Select(each => (each.Index, new Trace())),
        ];

        public long Count { get; private set; }

        public long Least { get; private set; } = long.MaxValue;

        public long Most { get; private set; }

        public void Add(long x, object?[] values)
        {
            (Count, Least, Most) = (Count + 1, Math.Min(Least, x), Math.Max(Most, x));
            foreach ((int field, Trace trace) in Traces)
            {
                trace.Add(new(x, Convert.ToDouble(values[field], CultureInfo.InvariantCulture)));
            }
        }
    }
}
