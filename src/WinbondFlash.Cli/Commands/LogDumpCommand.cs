using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli;

/// <summary>'log dump'.</summary>
internal sealed class LogDumpCommand
{
    // With a wrong --fields no record fits.
    private const int MostMisfitsNamed = 10;

    private static readonly Parameter s_from = new("--from", "N", "The first record to show. Default: the oldest.");
    private static readonly Parameter s_last = new("--last", "N", "Show only the newest N records.");
    private static readonly Parameter s_csv = new("--csv", null, "Print the records as CSV, for a spreadsheet.");
    private static readonly Parameter s_plot =
        new("--plot", "FILE.svg", "Plot each field that is a number, over the first that is a time.");

    private static readonly Parameter s_fields = new(
        "--fields",
        "NAME:TYPE,...",
        $"What each record holds. Types: {string.Join(", ", FieldType.All.Select(type => type.Name))}. "
        + "The last two take the rest of the record, or a size, as in text8.");

    private readonly Invocation _call;
    private readonly RecordLayout _layout;
    private readonly string? _plotPath;
    private readonly long? _from;
    private readonly int? _last;

    private LogDumpCommand(Invocation call)
    {
        _call = call;
        _layout = call.Text(s_fields) is { } fields ? RecordLayout.Parse(fields) : RecordLayout.Raw;
        _plotPath = call.Text(s_plot);
        _from = call.Parse(s_from, text => Numbers.Parse(text, long.MaxValue));
        _last = call.Number(s_last);
    }

    public static Verb Dump { get; } = new(
        "dump", "Print each record after its number: text in quotes, anything else in hex, or decoded by --fields.")
    {
        Takes = [s_from, s_last, s_fields, s_csv, Parameter.Json, s_plot, .. RegionArguments.All],
        Examples =
        [
            "log dump --partition readings --last 10 --device spi:0.0",
            "log dump --fields time:ticks,celsius:float --csv --device spi:0.0",
            "log dump --fields time:unix,volts:float,rssi:sbyte --plot month.svg --image backup.bin",
            "log dump --offset 512K --length 512K --device spi:0.0",
            "log dump --from 1000 --json --image backup.bin",
        ],
        Run = call => new LogDumpCommand(call).Run(),
    };

    private Terminal Terminal => _call.Terminal;

    private bool IsCsv => _call.Flag(s_csv);

    private bool IsJson => _call.Flag(Parameter.Json);

    private int Run()
    {
        string? fault = _from is not null && _last is not null ? "Give either --from or --last."
            : IsCsv && IsJson ? "Give either --csv or --json."
            : _plotPath is null ? null
            : !_plotPath.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) ? "--plot writes SVG. Name a FILE.svg."
            : _layout.Fields.All(field => field.Type.Kind != FieldKind.Number)
                ? "--plot needs --fields with a number, such as time:ticks,celsius:float."
            : null;
        return fault is not null ? throw new UsageException(fault) : new RegionArguments(_call, PartitionKind.Log).Look(
            region =>
            {
                LogCursor cursor = Start(RecordLog.Mount(region, readOnly: true));
                using TextWriter output = Terminal.OpenBuffered();
                return _plotPath is null ? Copy(cursor, Printer(output)) : Plot(cursor, output, _plotPath);
            });
    }

    private LogCursor Start(RecordLog log)
    {
        if (_from > log.NextSequence)
        {
            throw new ArgumentException(
                $"The log has not reached record {_from}: its next is {log.NextSequence}. Check --from.");
        }

        if (_from < log.FirstSequence)
        {
            Terminal.Tell($"Records {_from} to {log.FirstSequence - 1} have been dropped to make room.");
        }

        return _last is null ? log.ReadFrom(_from ?? log.FirstSequence) : log.ReadLast(_last.Value);
    }

    private IRecordWriter Printer(TextWriter output) =>
        IsCsv ? new CsvRecordWriter(output, _layout, isTerminal: Terminal.OutputScreen is not null)
            : IsJson ? new JsonRecordWriter(output, _layout)
            : _layout == RecordLayout.Raw ? new RawRecordWriter(output)
            : new TableRecordWriter(output, _layout);

    private int Plot(LogCursor cursor, TextWriter output, string path)
    {
        bool printsToo = IsCsv || IsJson;
        (int exitCode, long count) = (Tool.Done, 0);
        _call.WriteFile(path, stream =>
        {
            var plot = new PlotRecordWriter(stream, _layout, Terminal.Tell);
            exitCode = printsToo ? Copy(cursor, Printer(output), plot) : Copy(cursor, plot);
            count = plot.Count;
        });
        if (!printsToo)
        {
            _call.Report(new($"Plotted {Numbers.Count(count, "record")} in {path}."));
        }

        return exitCode;
    }

    private int Copy(LogCursor cursor, params IRecordWriter[] writers)
    {
        byte[] buffer = new byte[RecordLog.MaxRecordLength];
        object?[] values = new object?[_layout.Fields.Length];
        (long damaged, long misfits) = (0, 0);
        while (ReadNext(cursor, buffer, ref damaged) is int length)
        {
            long sequence = cursor.Sequence - 1;
            if (_layout.Decode(buffer.AsSpan(0, length), values) is not { } reason)
            {
                foreach (IRecordWriter writer in writers)
                {
                    writer.Write(sequence, values);
                }
            }
            else if (++misfits <= MostMisfitsNamed)
            {
                Terminal.Tell($"Record {sequence} does not fit --fields, and was skipped: {reason}.");
            }
        }

        if (misfits > MostMisfitsNamed)
        {
            Terminal.Tell($"In all, {misfits} records were skipped. Without --fields, 'log dump' shows their bytes.");
        }

        Array.ForEach(writers, writer => writer.Finish());
        return damaged + misfits > 0 ? Tool.Failed : Tool.Done;
    }

    /// <summary>The length of the next record that is not damaged, or null at the end of the log.</summary>
    private int? ReadNext(LogCursor cursor, byte[] buffer, ref long damaged)
    {
        while (true)
        {
            Terminal.Interrupt.ThrowIfCancellationRequested();
            try
            {
                return cursor.TryRead(buffer, 0, out int length) ? length : null;
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                Terminal.Tell(e.Message);
                damaged++;
            }
        }
    }
}
