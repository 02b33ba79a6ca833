using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;

namespace WinbondFlash.Tests;

/// <summary>A simulated chip with the driver on it. Disposing it fails the test if the chip saw a violation or was left unfit for a boot ROM.</summary>
internal sealed class Rig : IDisposable
{
    public const int KiB = 1024;
    public const int MiB = 1024 * KiB;

    private readonly int _lanes;
    private readonly int _clock;
    private SpiFlash _flash;
    private bool _isNamed;

    public Rig(string part, int lanes = 1, int clock = 20_000_000)
    {
        Chip = new SimulatedChip(part);
        Options = new SpiFlashOptions { Clock = Chip.Clock };
        _lanes = lanes;
        _clock = clock;
    }

    /// <summary>Every row of the driver's table. Open it with <see cref="Named"/>, as detection may only guess.</summary>
    public static TheoryData<string> Parts => [.. SpiFlashParts.Names];

    public static TheoryData<string, int> PartsAndLanes
    {
        get
        {
            var data = new TheoryData<string, int>();
            foreach (string part in SimulatedChip.PartNames)
            {
                data.Add(part, 1);
                data.Add(part, 2);
                data.Add(part, 4);
            }

            return data;
        }
    }

    public SimulatedChip Chip { get; }

    public SpiFlashOptions Options { get; }

    public SimulatedDie Die => Chip.GetDie();

    /// <summary>Sees each frame first. If it returns false, the chip never gets the frame.</summary>
    public Func<FlashFrame, bool> Filter { get; set; }

    public bool ExpectViolations { get; set; }

    /// <summary>Connects through a SpiDevice, as most users do. <see cref="Filter"/> then sees nothing.</summary>
    public bool UsesSpiDevice { get; set; }

    /// <summary>Opens on first use, so that a test can prepare the chip.</summary>
    public SpiFlash Flash => _flash ??= Open();

    /// <summary>A chip that is opened as the part that it is, and not detected.</summary>
    public static Rig Named(string part, int lanes = 1) => new(part, lanes) { _isNamed = true };

    public static byte[] RandomBytes(int count, int seed = 1)
    {
        var bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public static byte[] Filled(int count, byte value) => Enumerable.Repeat(value, count).ToArray();

    /// <summary>Assert.Equal takes seconds on a megabyte.</summary>
    public static void AssertSame(ReadOnlySpan<byte> expected, ReadOnlySpan<byte> actual) =>
        Assert.True(expected.SequenceEqual(actual), $"The bytes differ from index {expected.CommonPrefixLength(actual)} of {expected.Length}.");

    public byte[] Poke(int address, byte[] data)
    {
        Chip.Memory.Poke(address, data, 0, data.Length);
        return data;
    }

    public byte[] Peek(int address, int count)
    {
        var bytes = new byte[count];
        Chip.Memory.Peek(address, bytes, 0, count);
        return bytes;
    }

    public byte[] Read(int address, int count)
    {
        var bytes = new byte[count];
        Flash.Read(address, bytes, 0, count);
        return bytes;
    }

    public int Count(params byte[] opcodes) => opcodes.Sum(Chip.GetAcceptedCount);

    /// <summary>The simulated microseconds that an action takes on the open chip.</summary>
    public double Time(Action<SpiFlash> action)
    {
        SpiFlash flash = Flash;
        long start = Chip.Nanoseconds;
        action(flash);
        return (Chip.Nanoseconds - start) / 1000.0;
    }

    /// <summary>Sends a frame past the driver, as an earlier program would have.</summary>
    public void Raw(string hex, int opcodeLanes = 1, int lanes = 1, int read = 0)
    {
        byte[] header = Convert.FromHexString(hex.Replace(" ", ""));
        Chip.CreateBus(4, _clock).Transfer(new FlashFrame
        {
            Header = header,
            HeaderLength = header.Length,
            OpcodeLanes = opcodeLanes,
            AddressLanes = lanes,
            DataLanes = lanes,
            Data = new byte[read],
            Count = read,
            IsRead = read > 0,
        });
    }

    public void AssertFitForBootRom()
    {
        Assert.Equal(0, Chip.ActiveDie);
        for (int i = 0; i < Chip.DieCount; i++)
        {
            SimulatedDie die = Chip.GetDie(i);
            Assert.False(die.IsBusy || die.IsSuspended, "busy or suspended");
            Assert.False(die.IsQpi || die.IsContinuousRead || die.IsHighPerformance, "in QPI, continuous read or high-performance mode");
            Assert.True(die.IsFourByteMode == (Chip.Memory.Capacity > 16 * MiB && (die.StatusRegister3 & 2) != 0), "not in the address mode that ADP names");
            Assert.True(die.ExtendedAddress == 0, "extended address not 0");
            Assert.True((die.StatusRegister1 & 2) == 0, "WEL left set");
            Assert.Equal(0, die.WrapLength);
        }
    }

    public void Dispose()
    {
        _flash?.Dispose();
        if (!ExpectViolations)
        {
            Assert.True(Chip.Violations.Length == 0, string.Join("\n", Chip.Violations.Take(3)));
        }

        if (_flash != null && Chip.Wiring == SimulatedWiring.Connected && !Chip.NeverFinishes)
        {
            AssertFitForBootRom();
        }
    }

    private SpiFlash Open()
    {
        var bus = new FilteredBus(Chip.CreateBus(_lanes, _clock), this);
        SpiFlash flash = UsesSpiDevice ? SpiFlash.Detect(Chip.CreateSpiDevice(_clock), Options)
            : _isNamed ? SpiFlashParts.Open(Chip.PartName, bus, Options)
            : SpiFlash.Detect(bus, Options);
        Assert.True(Chip.Violations.Length == 0, string.Join("\n", Chip.Violations.Take(3)));
        Chip.ClearRecords();
        return flash;
    }

    private sealed class FilteredBus(IFlashBus bus, Rig rig) : IFlashBus
    {
        public int Lanes => bus.Lanes;

        public int ClockFrequency => bus.ClockFrequency;

        public int ReadLimit => bus.ReadLimit;

        public int WriteLimit => bus.WriteLimit;

        public void Transfer(FlashFrame frame)
        {
            if (rig.Filter?.Invoke(frame) != false)
            {
                bus.Transfer(frame);
            }
        }

        public void Dispose() => bus.Dispose();
    }
}
