using System.IO.Pipes;
using System.Text.RegularExpressions;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Cli.Tests;

public class InterruptionTests : Workspace
{
    private readonly byte[] _before = RandomBytes(Small);

    [Fact]
    public void An_interrupted_write_says_how_far_it_got_and_keeps_its_neighbours()
    {
        byte[] data = RandomBytes(300_000, seed: 2);
        SimulatedChip chip = SmallChip(_before);
        Outcome outcome = RunUntil(chip, () => chip.Memory.Programs > 40, "write", Put("a.bin", data), "--offset", "100")
            .Fails(1, "Interrupted", "of 300000 bytes");

        int done = BytesDone(outcome);
        Assert.InRange(done, 1, 70_000);
        AssertSame([.. _before[..100], .. data[..done]], Contents(chip).AsSpan(..(100 + done)));
        AssertSame(_before.AsSpan(300_100..), Contents(chip).AsSpan(300_100..));
    }

    [Fact]
    public void An_interrupted_write_loses_nothing_in_the_gaps()
    {
        // One byte of FFh in each of 32 sectors, so that whole blocks are erased and nearly all that they hold is gap.
        byte[] expected = [.. _before];
        int[] given = [.. Enumerable.Range(0, 32).Select(sector => sector * 4096)];
        Put(
            "a.srec",
            string.Concat(given.Select(at => $"S205{at:X6}FF{(251 - (at >> 16) - (at >> 8)) & 255:X2}\n"))
            + "S804000000FB");
        SimulatedChip chip = SmallChip(_before);
        RunUntil(chip, () => chip.Memory.Erases > 0, "write", At("a.srec")).Fails(1, "Interrupted at 0x010000");

        Array.ForEach(given[..16], at => expected[at] = 0xFF);
        AssertSame(expected, Contents(chip));
    }

    [Fact]
    public void An_interrupted_erase_says_how_far_it_got()
    {
        SimulatedChip chip = SmallChip(_before);
        Outcome outcome = RunUntil(chip, () => chip.Memory.Erases > 0, "erase", "--offset", "64K", "--length", "256K");

        int done = BytesDone(outcome);
        outcome.Fails(1, $"Interrupted at 0x{0x10000 + done:X6}", "of 262144 bytes");
        Assert.InRange(done, 0x10000, 0x20000);
        AssertSame([.. _before[..0x10000], .. Blank(done), .. _before[(0x10000 + done)..]], Contents(chip));
    }

    [Fact]
    public void An_interrupted_read_writes_no_file()
    {
        SimulatedChip chip = SmallChip(_before);
        RunUntil(chip, () => chip.BusBytes > 100_000, "read", At("a.bin"))
            .Fails(1, "Interrupted at 0x0", "was not written");
        Assert.Empty(FileNames());
    }

    [Fact]
    public void An_interrupted_selftest_restores_its_range()
    {
        SimulatedChip chip = SmallChip(_before);
        RunUntil(chip, () => chip.Memory.Erases > 0, "selftest", "--offset", "0", "--length", "4K")
            .Fails(1, "Interrupted", "restored");
        AssertSame(_before, Contents(chip));
    }

    [Fact]
    public void An_interrupted_put_says_what_went_in_and_the_same_command_finishes_it()
    {
        SimulatedChip chip = SmallChip();
        FlashVolume.Open(chip.Memory).OpenFiles("files", 256 * 1024);
        Directory.CreateDirectory(At("site"));
        Put("site/a", "small");
        Put("site/b", RandomBytes(80_000));
        long programs = chip.Memory.Programs;
        RunUntil(chip, () => chip.Memory.Programs > programs + 40, "files", "put", At("site"))
            .Fails(1, "'b' was not stored. Interrupted. The 1 change before it went in");
        UseChip("W25Q40CL", Contents(chip));
        Assert.Contains("1 added, 0 changed, 1 equal", Run("files", "put", At("site")).Succeeds().Output);
    }

    [Fact]
    public void A_wait_for_standard_input_can_be_interrupted()
    {
        using var pipe = new AnonymousPipeServerStream();
        using var idle = new AnonymousPipeClientStream(PipeDirection.In, pipe.ClientSafePipeHandle);
        using var interrupt = new CancellationTokenSource(100);
        var error = new StringWriter();
        Assert.Equal(
            1,
            Tool.Run(["otp", "write", "1", "-"], new Terminal(idle, Stream.Null, error) { Interrupt = interrupt.Token }));
        Assert.Contains("Interrupted", error.ToString());
        pipe.WriteByte(0); // ends the abandoned read
    }

    private static int BytesDone(Outcome outcome) =>
        int.Parse(Regex.Match(outcome.Error, @"after (\d+) of").Groups[1].Value);

    private Outcome RunUntil(SimulatedChip chip, Func<bool> interruptWhen, params string[] args)
    {
        using var interrupt = new CancellationTokenSource();
        IFlashBus wire = chip.CreateBus();
        using var served = new Served(new TappedBus(frame =>
        {
            wire.Transfer(frame);
            if (interruptWhen())
            {
                interrupt.Cancel();
            }
        })
        { ClockFrequency = 1_000_000 });
        Outcome outcome = Run([.. args, "--device", served.Device], [], interrupt.Token);
        Assert.Empty(chip.Violations);
        return outcome;
    }
}
