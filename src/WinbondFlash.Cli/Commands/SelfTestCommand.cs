using System.Reflection;
using System.Runtime.InteropServices;

namespace WinbondFlash.Cli;

/// <summary>
/// 'selftest'. All writing is done at a slow clock, so that wiring which is only marginal cannot cost the user's data.
/// </summary>
internal sealed class SelfTestCommand(Terminal terminal, Func<int, (SpiFlash Flash, int Clock)> open, int? fastestClock)
{
    private const int SafeClock = 1_000_000;
    private const int IdReads = 100;
    private const int ReadPasses = 3;
    private const int LongestRange = 256 * Numbers.KiB;

    private static readonly int[] s_megahertz = [2, 5, 10, 15, 20, 25, 30, 40, 50, 66, 80, 104, 133];

    private readonly int _safeClock = Math.Min(SafeClock, fastestClock ?? SafeClock);

    public static Verb SelfTest { get; } = new(
        "selftest",
        "Check the wiring, and find the highest good clock. With a range, also check writing and the chip's size: "
            + "the range is written, and then restored.")
    {
        Takes = RangeArguments.Required,
        Examples = ["selftest --device spi:0.0", "selftest --offset 0x70000 --length 4K --device spi:0.0"],
        Run = Run,
    };

    private static int Run(Invocation call)
    {
        Func<IFlashMemory, Extent>? rangeIn =
            RangeArguments.Required.Any(call.IsGiven) ? RangeArguments.ParseRequired(call) : null;
        if (call.Number(Parameter.Length) > LongestRange)
        {
            throw TooLong();
        }

        try
        {
            call.WithDevice(changes: rangeIn is not null, device =>
            {
                string version = typeof(Tool).Assembly
                    .GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
                call.Terminal.Print("wbflash", version);
                call.Terminal.Print(
                    "Host",
                    $"{RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}, "
                    + RuntimeInformation.FrameworkDescription);
                call.Terminal.Print("Device", device.ToString()!);
                var test = new SelfTestCommand(call.Terminal, Open, call.Clock);
                if (rangeIn is null)
                {
                    test.CheckReading();
                }
                else
                {
                    test.Check(rangeIn);
                }

                return Tool.Done;

                (SpiFlash, int) Open(int clock)
                {
                    IFlashBus bus = device.OpenBus(clock);
                    return (call.OpenFlash(device, bus), bus.ClockFrequency);
                }
            });
        }
        catch (Exception e) when (e is not UsageException)
        {
            // On both streams, so that the pasted report holds the cause.
            call.Terminal.Print("Result", "FAILED: " + Tool.Describe(e), Tone.Bad);
            throw;
        }

        call.Terminal.Print("Result", "passed", Tone.Good);
        return Tool.Done;
    }

    private static UsageException TooLong() =>
        new($"selftest takes at most {Numbers.Bytes(LongestRange)}. One sector, --length 4K, is enough.");

    private static void RequireStableId(SpiFlash flash, int expected)
    {
        for (int i = 0; i < IdReads; i++)
        {
            int id = flash.ReadJedecId();
            if (id != expected)
            {
                throw new FlashException(
                    $"The JEDEC ID read as {expected:X6}, and then as {id:X6}. "
                    + "Check for loose or long wires, and the supply.");
            }
        }
    }

    private static void RequireReads(SpiFlash flash, int address, byte[] expected)
    {
        for (int i = 0; i < ReadPasses; i++)
        {
            flash.Verify(address, expected, 0, expected.Length);
        }
    }

    /// <summary>The checks that write nothing. The clocks are tried on data that the chip holds already.</summary>
    public void CheckReading()
    {
        (SpiFlash flash, int clock) = open(_safeClock);
        Extent range;
        byte[] bytes;
        using (flash)
        {
            CheckIdentity(flash);
            range = FindData(flash);
            bytes = CheckReads(flash, range);
        }

        if (!bytes.ContainsAnyExcept(bytes[0]))
        {
            terminal.Print(
                "Warning", "No data was found, so only the ID can show a fault at a higher clock.", Tone.Warning);
        }

        FindClock(flash, range, bytes, clock);
        terminal.Print(
            "Write",
            "not tried. To check it and the chip's size, name an unused range, such as "
                + $"--offset {Numbers.Address(flash.Capacity - flash.SectorSize)} --length 4K.");
    }

    /// <summary>All checks. The range is written, and then restored.</summary>
    public void Check(Func<IFlashMemory, Extent> rangeIn)
    {
        (SpiFlash flash, int clock) = open(_safeClock);
        Extent range;
        byte[] original;
        using (flash)
        {
            CheckIdentity(flash);
            range = rangeIn(flash);
            if (range.Length > LongestRange)
            {
                throw TooLong();
            }

            if (range.Start % flash.SectorSize != 0 || range.Length % flash.SectorSize != 0)
            {
                throw new ArgumentException(
                    $"{range} is not whole sectors. Make --offset and --length multiples of {flash.SectorSize}.");
            }

            ProtectCommands.RequireWritable(flash, [range]);
            original = CheckReads(flash, range);
        }

        terminal.Interrupt.ThrowIfCancellationRequested();
        string backup = Path.GetTempFileName();
        LocalFile.Replace(backup, stream => stream.Write(original));
        terminal.Print("Backup", $"{backup}, until the range is restored");
        try
        {
            // Blank flash reads the same as a broken wire, so the clocks are tried on a pattern.
            byte[] pattern = new byte[range.Length];
            Random.Shared.NextBytes(pattern);
            Write(range, pattern);
            terminal.Print("Write", "ok, a random pattern");
            RequireNoWrap(range.Start, pattern);
            FindClock(flash, range, pattern, clock);
        }
        finally
        {
            Restore(range, original, backup);
        }
    }

    // The first sector that starts a block with bytes that differ, or else sector 0. A stuck wire reads all alike.
    private static Extent FindData(SpiFlash flash)
    {
        const int BlockSize = 64 * Numbers.KiB;
        byte[] sample = new byte[32];
        for (int address = 0; address < flash.Capacity; address += BlockSize)
        {
            flash.Read(address, sample, 0, sample.Length);
            if (sample.ContainsAnyExcept(sample[0]))
            {
                return new(address, flash.SectorSize);
            }
        }

        return new(0, flash.SectorSize);
    }

    private void CheckIdentity(SpiFlash flash)
    {
        InfoCommand.PrintChip(terminal, flash);
        Array.ForEach(ChipWarnings.Of(flash), warning => terminal.Print("Warning", warning, Tone.Warning));
        RequireStableId(flash, flash.JedecId);
        terminal.Print("ID reads", $"ok, {IdReads} alike");
    }

    private byte[] CheckReads(SpiFlash flash, Extent range)
    {
        byte[] bytes = new byte[range.Length];
        flash.Read(range.Start, bytes, 0, range.Length);
        RequireReads(flash, range.Start, bytes);
        terminal.Print("Range reads", $"ok, {range}");
        return bytes;
    }

    private void Write(Extent range, byte[] bytes)
    {
        using SpiFlash flash = open(_safeClock).Flash;
        flash.Write(range.Start, bytes, 0, bytes.Length);
    }

    // A chip that is smaller than it claims ignores the upper address bits, so the pattern also shows where one of them
    // differs.
    private void RequireNoWrap(int address, byte[] pattern)
    {
        using SpiFlash flash = open(_safeClock).Flash;
        byte[] seen = new byte[flash.PageSize];
        for (int bit = flash.SectorSize; bit < flash.Capacity && (address ^ bit) < flash.Capacity; bit *= 2)
        {
            flash.Read(address ^ bit, seen, 0, seen.Length);
            if (pattern.StartsWith(seen))
            {
                throw new FlashException(
                    $"The chip's addresses wrap around at {Numbers.Bytes(bit)}, "
                    + $"though it claims {Numbers.Bytes(flash.Capacity)}: "
                    + $"what was written to {Numbers.Address(address)} also shows at {Numbers.Address(address ^ bit)}. "
                    + "It is a counterfeit, or not the part that --part names. "
                    + $"Use no more than its first {Numbers.Bytes(bit)}.");
            }
        }

        terminal.Print("Addresses", $"ok, no wrap within {Numbers.Bytes(flash.Capacity)}");
    }

    private void FindClock(SpiFlash detected, Extent range, byte[] pattern, int best)
    {
        int ceiling = Math.Min(detected.MaxClockFrequency, fastestClock ?? int.MaxValue);
        if (best > _safeClock)
        {
            terminal.Print("Highest clock", $"not sought: the device cannot be set to {Numbers.Hertz(_safeClock)}");
            return;
        }

        IEnumerable<int> steps = s_megahertz.Select(step => step * 1_000_000).Where(step => step < ceiling);
        foreach (int wanted in steps.Append(ceiling).Where(step => step > _safeClock))
        {
            if (terminal.Interrupt.IsCancellationRequested)
            {
                throw new IOException(
                    $"Interrupted, with reads good up to {Numbers.Hertz(best)}. Whatever was written is restored.");
            }

            try
            {
                (SpiFlash flash, int clock) = open(wanted);
                using (flash)
                {
                    // A device with coarse steps gives the same clock more than once.
                    if (clock > best)
                    {
                        RequireStableId(flash, detected.JedecId);
                        RequireReads(flash, range.Start, pattern);
                        terminal.Print($"At {Numbers.Hertz(clock)}", "ok");
                        best = clock;
                    }
                }
            }
            catch (Exception e) when (e is IOException or TimeoutException or ArgumentException or NotSupportedException)
            {
                terminal.Print($"At {Numbers.Hertz(wanted)}", "fails: " + Tool.Describe(e), Tone.Warning);
                break;
            }
        }

        terminal.Print("Highest clock", $"{Numbers.Hertz(best)} reads reliably");
    }

    private void Restore(Extent range, byte[] original, string backup)
    {
        try
        {
            Write(range, original);
        }
        catch (Exception e)
        {
            throw new IOException(
                $"{range} could not be restored. {Tool.Describe(e)} Then run 'wbflash write {backup} --offset "
                + $"{Numbers.Address(range.Start)}' to put its contents back.", e);
        }

        File.Delete(backup);
        terminal.Print("Restore", "ok, verified");
    }
}
