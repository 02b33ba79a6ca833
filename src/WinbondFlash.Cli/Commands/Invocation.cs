using System.CommandLine;
using System.CommandLine.Parsing;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Cli;

/// <summary>One run of a command: its parameters, its terminal and the way to its chip.</summary>
internal sealed class Invocation(ParseResult parsed, Terminal terminal)
{
    private string? _backingFile;
    private Pace _pace = new();

    public Terminal Terminal => terminal;

    /// <summary>Whether the open device has wires, on which a reading can go wrong.</summary>
    public bool CanMisread { get; private set; }

    public int? Clock => (int?)Parse(Parameter.Clock, text => Numbers.ParseClock(text));

    private string? Part =>
        Text(Parameter.Part) is { } part ? Spelling.Choose(part, SpiFlashParts.Names, "part") : null;

    public string? Text(Parameter parameter) => parsed.GetValue<string>(parameter.Name);

    /// <summary>Whether an option is on the command line. The command need not take it.</summary>
    public bool IsGiven(Parameter option) =>
        parsed.Tokens.Any(token => token.Type == TokenType.Option && token.Value == option.Name);

    public string[] Texts(Parameter parameter) => parsed.GetValue<string[]>(parameter.Name) ?? [];

    public bool Flag(Parameter parameter) => parsed.GetValue<bool>(parameter.Name);

    public int? Number(Parameter parameter) => (int?)Parse(parameter, text => Numbers.Parse(text));

    public long? Parse(Parameter parameter, Func<string, long> parse)
    {
        try
        {
            return Text(parameter) is { } text ? parse(text) : null;
        }
        catch (UsageException e)
        {
            throw new UsageException($"{parameter.Name}: {e.Message}");
        }
    }

    /// <summary>
    /// Writes a result to a file that the user named, which must not be one of those that hold the chip.
    /// </summary>
    public void WriteFile(string path, Action<Stream> write)
    {
        RequireOtherThanChip(path);
        Files.Write(terminal, path, write);
    }

    public void RequireOtherThanChip(string path)
    {
        string[] suffixes = ["", MemoryFile.StateSuffix, MemoryFile.LockSuffix];
        if (_backingFile is not null && path != Files.Standard
            && suffixes.Any(suffix => Paths.AreSame(path, Paths.Resolve(_backingFile) + suffix)))
        {
            throw new UsageException($"{path} holds the chip itself. Name another file.");
        }
    }

    /// <summary>
    /// Gives " in 2.9 s (352 KiB/s)" for a result, counted from when the chip was opened. Call it while it is open.
    /// </summary>
    public string Took(long bytes = 0) => _pace.Took(bytes);

    /// <summary>Prints a result, as JSON if the command has that and --json is given.</summary>
    public int Report(Result result)
    {
        if (result.Json is not null && Flag(Parameter.Json))
        {
            terminal.Print(result.Json);
        }
        else
        {
            Array.ForEach(result.Details, line => terminal.Print(line));
            terminal.Say(result.Line, Tone.Good);
        }

        return Tool.Done;
    }

    /// <summary>Runs a command that only looks at the chip. <paramref name="look"/> returns the exit code.</summary>
    public int Look(Func<SpiFlash, int> look) => WithFlash(changes: false, look);

    /// <summary>
    /// Runs a command that changes the chip. The line that <paramref name="change"/> returns is printed once all is
    /// saved.
    /// </summary>
    public int Change(Func<SpiFlash, string> change) => Report(new(WithFlash(changes: true, change)));

    public T WithFlash<T>(bool changes, Func<SpiFlash, T> use) => WithDevice(changes, device =>
    {
        using SpiFlash flash = OpenFlash(device, OpenBus(device));
        terminal.Interrupt.ThrowIfCancellationRequested();
        _pace = new(device.Time);
        return use(flash);
    });

    public T WithDevice<T>(bool changes, Func<Device, T> use)
    {
        // Read here only so that a mistake in them is found before anything is touched.
        _ = (Clock, Part);
        string? name = Text(Parameter.Device) ?? terminal.DefaultDevice;
        using Device device = !string.IsNullOrWhiteSpace(name)
            ? Device.Parse(name)
            : throw new UsageException($"No device. Give --device or set WBFLASH_DEVICE, to one of {Device.Forms}.");
        CheckOtherUsers(device, changes);
        _backingFile = device.BackingFile;
        CanMisread = device.CanMisread;
        device.Attach(changes);
        if (device is SimulatedDevice { Notice: { } notice })
        {
            terminal.Tell(notice);
        }

        try
        {
            return use(device);
        }
        finally
        {
            device.Save(terminal);
        }
    }

    /// <summary>
    /// Refuses to change a chip that another process is using, since a store that is open there would go on from what
    /// it remembers. The --force of 'format' is about old data, and does not lift this.
    /// </summary>
    public void CheckOtherUsers(Device device, bool changes)
    {
        if (device.FindOtherUsers() is not { } users)
        {
            return;
        }

        if (changes && !IsGiven(Parameter.ForceInUse))
        {
            throw new IOException(
                $"{users}, and two writers would ruin the data. Nothing was changed. "
                + $"Stop that program, or give {Parameter.ForceInUse.Name}.");
        }

        terminal.Tell($"{users}, so the two may disturb each other.");
    }

    /// <summary>
    /// Runs a command on a raw image file, as if it were a chip. A missing one starts blank, if it has a
    /// <paramref name="newSize"/>.
    /// </summary>
    public T WithImage<T>(string path, bool changes, int? newSize, Func<IFlashMemory, T> use)
    {
        const int SectorSize = 4 * Numbers.KiB;
        const int Largest = 256 * Numbers.MiB;
        if (changes && newSize is null && !Path.Exists(path))
        {
            throw new FileNotFoundException(
                $"There is no such file as {path}. Check the name, or make one with 'volume format' and --length.");
        }

        _backingFile = path;
        using var file = new MemoryFile(path);
        if (changes)
        {
            file.Lock();
        }

        SimulatedMemory memory = newSize is null || Path.Exists(path) ? file.Load(Blank) : Blank(newSize.Value);
        T result = use(memory);
        if (changes)
        {
            file.SaveIfChanged(memory);
        }

        return result;

        SimulatedMemory Blank(long length) => length is > 0 and <= Largest && length % SectorSize == 0
            ? new SimulatedMemory((int)length)
            : throw new InvalidDataException(
                $"{path} has {Numbers.Bytes(length)}. "
                + $"Name a raw image of whole 4 KiB sectors, {Numbers.Bytes(Largest)} at most.");
    }

    /// <summary>Opens the bus at the clock that the user chose, or the device's own.</summary>
    public IFlashBus OpenBus(Device device)
    {
        IFlashBus bus = device.OpenBus(Clock ?? device.DefaultClock);
        if (bus.ClockFrequency > Clock)
        {
            terminal.Tell(
                $"{device} cannot be set to {Numbers.Hertz(Clock.Value)}, "
                + $"and runs at up to {Numbers.Hertz(bus.ClockFrequency)}.");
        }

        return bus;
    }

    /// <summary>Opens the driver, which takes over <paramref name="bus"/>.</summary>
    public SpiFlash OpenFlash(Device device, IFlashBus bus) => Parts.Open(Part, bus, device.Time, terminal.Tell);
}
