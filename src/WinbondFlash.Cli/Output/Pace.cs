using System.Diagnostics;

namespace WinbondFlash.Cli;

/// <summary>Times a job from the moment that it is made.</summary>
/// <param name="simulated">A simulated chip's clock, which tells more than the host's does. Null for real time.</param>
internal sealed class Pace(IFlashClock? simulated = null)
{
    private readonly long _start = simulated?.Microseconds ?? Stopwatch.GetTimestamp();

    /// <summary>Gives " in 2.9 s (352 KiB/s)", or the time alone if too few bytes were moved for a rate.</summary>
    public string Took(long bytes)
    {
        double seconds = simulated is null
            ? Stopwatch.GetElapsedTime(_start).TotalSeconds
            : (simulated.Microseconds - _start) / 1e6;
        return $" in {Duration(seconds)}{(simulated is null ? "" : " of simulated time")}"
            + (bytes >= Numbers.KiB && seconds > 0 ? $" ({Rate(bytes / seconds)})" : "");
    }

    private static string Duration(double seconds) => seconds switch
    {
        < 0.9995 => $"{Math.Max(1, seconds * 1000):0} ms",
        < 99.95 => $"{seconds:0.0} s",
        _ => $"{(long)seconds / 60} min {(long)seconds % 60} s",
    };

    private static string Rate(double bytesPerSecond) => bytesPerSecond switch
    {
        < Numbers.KiB => $"{bytesPerSecond:0} bytes/s",
        < 10 * Numbers.KiB => $"{bytesPerSecond / Numbers.KiB:0.0} KiB/s",
        < Numbers.MiB => $"{bytesPerSecond / Numbers.KiB:0} KiB/s",
        _ => $"{bytesPerSecond / Numbers.MiB:0.0} MiB/s",
    };
}
