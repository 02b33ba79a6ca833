namespace PiDataLogger;

/// <summary>Each comes from a setting on the flash, such as Logger:Interval, unless a flag overrides it.</summary>
internal sealed class LoggerOptions
{
    /// <summary>The CSV file to forward to.</summary>
    public string To { get; set; } = "readings.csv";

    /// <summary>Seconds between readings.</summary>
    public ushort Interval { get; set; } = 10;

    /// <summary>How many readings a run takes.</summary>
    public long Count { get; set; } = long.MaxValue;

    /// <summary>Where the page is served. It has no password, so by default only this computer reaches it.</summary>
    public string Urls { get; set; } = "http://localhost:5080";

    /// <summary>The interval for a timer, which takes no zero.</summary>
    public TimeSpan Period => TimeSpan.FromMilliseconds(Math.Max(1, Interval * 1000));
}
