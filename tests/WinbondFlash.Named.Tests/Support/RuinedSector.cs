using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Named.Tests.Support;

/// <summary>
/// An aged store of files or settings that knows every version of its entries, and what one ruined sector costs it. The
/// benchmarks use it too.
/// </summary>
internal sealed class RuinedSector
{
    public const int SectorSize = 4096;

    private readonly bool _isFiles;
    private readonly int _size;
    private readonly Dictionary<string, List<byte[]>> _versions = [];

    /// <summary>Writes each of so many entries, and then replaces one that xorshift32 picks, so many times.</summary>
    public RuinedSector(bool isFiles, int capacity, int count, int size, int replacements)
    {
        _isFiles = isFiles;
        _size = size;
        Memory = new SimulatedMemory(capacity);
        Action<string, byte[]> write = OpenWriter(Memory);
        var content = new Random(1);
        uint pick = 1;
        for (int step = 0; step < count + replacements; step++)
        {
            string name = NameOf(step < count ? step : (int)(Xorshift(ref pick) % (uint)count));
            byte[] data = new byte[size];
            content.NextBytes(data);
            write(name, data);
            _versions.TryAdd(name, []);
            _versions[name].Add(data);
        }
    }

    public SimulatedMemory Memory { get; }

    public int SectorCount => Memory.Capacity / SectorSize;

    public static RuinedSector OfFiles() => new(isFiles: true, 1024 * 1024, count: 100, size: 4000, replacements: 1000);

    public static RuinedSector OfSettings() => new(isFiles: false, 64 * 1024, count: 50, size: 16, replacements: 5000);

    /// <summary>Erases a sector, or programs random bytes over it.</summary>
    public static void Ruin(SimulatedMemory memory, int sector, bool erase)
    {
        if (erase)
        {
            memory.Erase(sector * SectorSize, SectorSize);
            return;
        }

        byte[] noise = new byte[SectorSize];
        new Random(sector).NextBytes(noise);
        memory.Program(sector * SectorSize, noise, 0, noise.Length);
    }

    /// <summary>A copy of the memory with one sector ruined.</summary>
    public SimulatedMemory Copy(int sector, bool erase)
    {
        SimulatedMemory memory = Memory.Clone();
        Ruin(memory, sector, erase);
        return memory;
    }

    public CheckReport Repair(IFlashMemory memory) =>
        _isFiles ? FileStore.Repair(memory) : SettingsStore.Repair(memory);

    /// <summary>Reads every entry, and writes nothing.</summary>
    public Reading Read(IFlashMemory memory)
    {
        var reading = new Reading([], [], []);
        Func<string, byte[]> read = Attempt(() => OpenReader(memory));
        foreach ((string name, List<byte[]> versions) in _versions)
        {
            byte[] data = read == null ? null : Attempt(() => read(name));
            int version = data == null ? -1 : versions.FindIndex(data.SequenceEqual);
            if (version < versions.Count - 1)
            {
                (data == null ? reading.Unreadable : version < 0 ? reading.Mixed : reading.Older).Add(name);
            }
        }

        return reading;
    }

    /// <summary>Replaces entries until more than a segment is written, reads them back, and checks the store.</summary>
    public bool TakesWrites(IFlashMemory memory) => Attempt(() =>
    {
        Action<string, byte[]> write = OpenWriter(memory);
        byte[] data = new byte[_size];
        int steps = _isFiles ? 10 : 100;
        for (int step = 0; step < steps; step++)
        {
            Array.Fill(data, (byte)step);
            write(NameOf(step % _versions.Count), data);
        }

        CheckReport check = _isFiles ? FileStore.Mount(memory).Check() : SettingsStore.Mount(memory).Check();
        return check.DamageCount == 0 && data.SequenceEqual(OpenReader(memory)(NameOf((steps - 1) % _versions.Count)));
    });

    /// <summary>How many settings have the record of their last value in a sector, found by searching for it.</summary>
    public int CountHeldBy(int sector)
    {
        // A record reaches from its tag, descriptor and name before the value to the value's end.
        const int BeforeValue = 11 + 8 + 11;
        int start = Math.Max((sector * SectorSize) - _size + 1, 0);
        int end = Math.Min(((sector + 1) * SectorSize) + BeforeValue + _size - 1, Memory.Capacity);
        byte[] bytes = new byte[end - start];
        Memory.Peek(start, bytes, 0, bytes.Length);
        return _versions.Values.Count(versions => bytes.AsSpan().IndexOf(versions[^1]) >= 0);
    }

    private static string NameOf(int index) => $"file{index:D3}.bin";

    private static uint Xorshift(ref uint state)
    {
        state ^= state << 13;
        state ^= state >> 17;
        return state ^= state << 5;
    }

    private static T Attempt<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception e) when (e is StorageException or FileNotFoundException)
        {
            return default;
        }
    }

    private Action<string, byte[]> OpenWriter(IFlashMemory memory) =>
        _isFiles ? FileStore.Open(memory).WriteAllBytes : SettingsStore.Open(memory).Set;

    private Func<string, byte[]> OpenReader(IFlashMemory memory) => _isFiles
        ? FileStore.Mount(memory, readOnly: true).ReadAllBytes
        : SettingsStore.Mount(memory, readOnly: true).GetBytes;

    /// <summary>The names that do not read as their last version: not at all, as an older one, or as none.</summary>
    public sealed record Reading(List<string> Unreadable, List<string> Older, List<string> Mixed)
    {
        public int Lost => Unreadable.Count + Older.Count + Mixed.Count;

        /// <summary>How many read as an older version that a repair's report does not name.</summary>
        public int CountOlderUnnamedBy(CheckReport report) =>
            Older.Count(name => !report.Findings.Any(finding => finding.Contains($"\"{name}\"")));
    }
}
