using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Cli;

/// <summary>A simulated chip, powered up anew for each run, and kept in a file if one is named.</summary>
internal sealed class SimulatedDevice(string part, string? path) : Device
{
    private const int LongestOperationMicroseconds = 400_000_000;

    private SimulatedChipFile? _file;
    private SimulatedChip? _chip;
    private bool _changes;

    public override int DefaultClock => 20_000_000;

    public override IFlashClock Time => Chip.Clock;

    public override string? BackingFile => path;

    public override bool CanMisread => false;

    /// <summary>What the user should hear after <see cref="Attach"/>: a mistyped name gives a blank chip.</summary>
    public string? Notice => _file is { IsNew: true } ? $"{path} did not exist, so it is a new, blank {part}." : null;

    private SimulatedChip Chip => _chip ?? throw new InvalidOperationException("The device is not attached.");

    public override void Attach(bool changes)
    {
        _changes = changes;
        _file = path is null ? null : OpenFile(path);
        _chip = _file?.Chip ?? new SimulatedChip(part);

        // A client of 'serve' keeps its own time, and should not have to sit through an erase.
        _chip.SkipWaits = true;
    }

    public override IFlashBus OpenBus(int clockFrequency) => Chip.CreateBus(1, clockFrequency);

    public override void Save(Terminal terminal)
    {
        // A real chip would finish what its last client began and did not wait for.
        Chip.Clock.Sleep(LongestOperationMicroseconds);
        Array.ForEach(
            Chip.Violations, violation => terminal.Tell("Protocol violation on the simulated chip: " + violation));
        Chip.ClearRecords();
        if (_changes)
        {
            _file?.Save();
        }
    }

    public override string ToString() => $"sim:{part}" + (path is null ? "" : ":" + path);

    protected override void Release() => _file?.Dispose();

    private SimulatedChipFile OpenFile(string file)
    {
        try
        {
            return _changes || !Path.Exists(file)
                ? SimulatedChipFile.Open(part, file)
                : SimulatedChipFile.OpenRead(part, file);
        }
        catch (InvalidDataException wrongSize) when (wrongSize.InnerException is null)
        {
            throw new InvalidDataException(
                wrongSize.Message + " A file of stored data is given as --image.", wrongSize);
        }
    }
}
