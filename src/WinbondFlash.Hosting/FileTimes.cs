using System.IO.Hashing;
using Iot.Device.WinbondFlash.Storage;

namespace Iot.Device.WinbondFlash.Hosting;

/// <summary>Chooses the time under which each version of a file is served.</summary>
/// <remarks>
/// ASP.NET Core makes the ETag from the length and the time in whole seconds, and answers If-Modified-Since from that
/// time. So a version gets its own time only if its second is later than that of every earlier version. Any other
/// gets a substitute that depends on its content, which makes the ETag differ. The substitute lies in the future,
/// where the server ignores If-Modified-Since, and a browser does not take the file for old enough to cache unasked.
/// </remarks>
internal sealed class FileTimes
{
    private static readonly DateTime s_firstSubstitute = new(2100, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly FileStore _files;

    // A deleted file stays, since its name may come back.
    private readonly Dictionary<string, Seen> _seen = [];

    public FileTimes(FileStore files, string prefix)
    {
        _files = files;

        // An earlier run may have served these.
        foreach (FileEntry entry in files.List(prefix))
        {
            _seen[entry.Name] = new Seen(entry.Fingerprint, SecondOf(entry.LastWriteTimeUtc), ServedAs: null);
        }
    }

    /// <exception cref="FileNotFoundException">There is no such file.</exception>
    public FlashFile Describe(string name)
    {
        FileEntry first = _files.GetInfo(name);
        lock (_seen)
        {
            if (ServedTime(first) is { } time)
            {
                return new FlashFile(_files, first, time);
            }
        }

        WaitOutSecondOf(first);
        lock (_seen)
        {
            FileEntry entry = _files.GetInfo(name);
            DateTime time = ServedTime(entry) ?? Choose(entry, isSecondOver: entry.Fingerprint == first.Fingerprint);
            return new FlashFile(_files, entry, time);
        }
    }

    private static long SecondOf(DateTime time) => time.Ticks / TimeSpan.TicksPerSecond;

    private DateTime? ServedTime(FileEntry entry) =>
        _seen.TryGetValue(entry.Name, out Seen? seen) && seen.Fingerprint == entry.Fingerprint ? seen.ServedAs : null;

    /// <summary>Another version could still get this second, and no later run could tell the two apart.</summary>
    private void WaitOutSecondOf(FileEntry entry)
    {
        DateTime now = _files.Clock?.Invoke() ?? DateTime.UtcNow;
        if (SecondOf(now) == SecondOf(entry.LastWriteTimeUtc))
        {
            Thread.Sleep(TimeSpan.FromSeconds(1) - TimeSpan.FromMilliseconds(now.Millisecond - 1));
        }
    }

    private DateTime Choose(FileEntry entry, bool isSecondOver)
    {
        Seen? earlier = _seen.GetValueOrDefault(entry.Name);
        long second = SecondOf(entry.LastWriteTimeUtc);
        bool isAsFound = earlier?.Fingerprint == entry.Fingerprint;
        bool isNewest = earlier is null || isAsFound || second > earlier.LatestSecond;
        bool isKnown = entry.LastWriteTimeUtc != FileEntry.UnknownTime;

        // The fingerprint of a long file of release 1.1.0 does not cover its content, and such a file has no time.
        DateTime time = isKnown && isNewest && isSecondOver
            ? entry.LastWriteTimeUtc
            : s_firstSubstitute.AddSeconds(!isKnown && isAsFound ? ReadChecksum(entry) : entry.Fingerprint);
        _seen[entry.Name] = new Seen(entry.Fingerprint, Math.Max(second, earlier?.LatestSecond ?? 0), time);
        return time;
    }

    private uint ReadChecksum(FileEntry entry)
    {
        using Stream stream = _files.OpenRead(entry.Name);
        var crc = new Crc32();
        crc.Append(stream);
        return crc.GetCurrentHashAsUInt32();
    }

    /// <summary>The last version of a file that was seen, and the latest stored time of any.</summary>
    private sealed record Seen(uint Fingerprint, long LatestSecond, DateTime? ServedAs);
}
