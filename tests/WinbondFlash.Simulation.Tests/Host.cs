using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Simulation.Tests;

/// <summary>
/// Sends raw frames, written in hex as in the datasheets. Lanes are given as three digits, 144 for 1-4-4.
/// Disposing it fails the test if a violation is left that the test did not claim.
/// </summary>
internal sealed class Host : IDisposable
{
    public const string CL = "W25Q40CL";
    public const string JV = "W25Q80JV";
    public const string BV = "W25Q64BV";
    public const string FV = "W25Q256FV";
    public const string M512 = "W25M512JV";

    private readonly IFlashBus _bus;

    public Host(string part, int hertz = 20_000_000, bool virtualClock = true)
        : this(new SimulatedChip(part), hertz, virtualClock)
    {
    }

    public Host(SimulatedChip chip, int hertz = 20_000_000, bool virtualClock = true)
    {
        Chip = chip;
        _bus = Chip.CreateBus(4, hertz);
        if (virtualClock)
        {
            Sleep(0);
        }
    }

    public static TheoryData<string> Parts => [.. SimulatedChip.PartNames];

    public SimulatedChip Chip { get; }

    public SimulatedDie Die => Chip.GetDie(Chip.ActiveDie);

    /// <summary>A chip with QE set, whose first 256 bytes hold their own address.</summary>
    public static Host Quad(string part, int hertz = 20_000_000)
    {
        var host = new Host(part, hertz);
        host.Die.PresetStatusRegisters(0, 0x02, 0x60);
        host.Chip.Memory.Poke(0, [.. Enumerable.Range(0, 256).Select(i => (byte)i)], 0, 256);
        return host;
    }

    public static byte[] Hex(string text) => Convert.FromHexString(text.Replace(" ", ""));

    public static FlashFrame Frame(string header, byte[] data, bool isRead, int lanes = 111, int dummy = 0) => new()
    {
        Header = Hex(header),
        HeaderLength = Hex(header).Length,
        OpcodeLanes = lanes / 100,
        AddressLanes = lanes / 10 % 10,
        DataLanes = lanes % 10,
        DummyBytes = dummy,
        Data = data,
        Count = data.Length,
        IsRead = isRead,
    };

    /// <summary>Sends frames that are separated by commas.</summary>
    public void Send(string frames, int lanes = 111, string data = "")
    {
        foreach (string header in frames.Split(','))
        {
            _bus.Transfer(Frame(header, Hex(data), false, lanes));
        }
    }

    public string Read(string header, int count = 1, int lanes = 111, int dummy = 0)
    {
        var data = new byte[count];
        _bus.Transfer(Frame(header, data, true, lanes, dummy));
        return Convert.ToHexString(data);
    }

    /// <summary>Write Enable, the instruction, and time enough for anything to end.</summary>
    public void Write(string header, int lanes = 111, string data = "")
    {
        Send("06", lanes);
        Send(header, lanes, data);
        Finish();
    }

    /// <summary>
    /// Runs steps that are separated by semicolons, and returns all that was read. A step is frames to send, "wait N" in
    /// microseconds, "cycle" for the power, or "?FRAME N", which reads N bytes.
    /// </summary>
    public string Run(string steps)
    {
        string heard = "";
        foreach (string step in steps.Split("; "))
        {
            switch (step.Split(' '))
            {
                case ["wait", string microseconds]:
                    Sleep(int.Parse(microseconds));
                    break;
                case ["cycle"]:
                    Chip.PowerCycle();
                    break;
                case [['?', .. string header], string count]:
                    heard += Read(header, int.Parse(count));
                    break;
                default:
                    Send(step);
                    break;
            }
        }

        return heard;
    }

    public void Finish() => Sleep(400_000_000);

    public void Sleep(int microseconds) => Chip.Clock.Sleep(microseconds);

    public void Poke(int address, string bytes) => Chip.Memory.Poke(address, Hex(bytes), 0, Hex(bytes).Length);

    public string Peek(int address, int count = 1)
    {
        var data = new byte[count];
        Chip.Memory.Peek(address, data, 0, count);
        return Convert.ToHexString(data);
    }

    /// <summary>Claims the one violation so far.</summary>
    public void Violated(string words)
    {
        Assert.Contains(words, Assert.Single(Chip.Violations));
        Chip.ClearRecords();
    }

    /// <summary>Checks the latest ignored frame.</summary>
    public void Ignored(string words)
    {
        Assert.Empty(Chip.Violations);
        Assert.Contains(words, Chip.Ignored.LastOrDefault());
        Chip.ClearRecords();
    }

    public void Dispose()
    {
        _bus.Dispose();
        Assert.Equal("", string.Join('\n', Chip.Violations));
    }
}
