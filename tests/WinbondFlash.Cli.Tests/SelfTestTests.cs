using System.Text;
using System.Text.RegularExpressions;

namespace WinbondFlash.Cli.Tests;

public class SelfTestTests : Workspace
{
    private readonly byte[] _before = RandomBytes(Small);

    [Theory]
    [InlineData("", "104 MHz")]
    [InlineData("--clock 12M", "12 MHz")]
    public void Good_wiring_passes_up_to_the_parts_limit_or_the_users(string option, string highest)
    {
        UseChip("W25Q40CL", _before);
        string report = Run($"selftest --offset 8K --length 8K {option}".Trim().Split(' ')).Succeeds().Output;
        Assert.Matches(
            $"(?s)Device +sim:W25Q40CL.*JEDEC ID +EF4013.*Highest clock +{highest} reads reliably\nRestore +ok, "
            + "verified\nResult +passed",
            report);
        AssertChipHolds(_before);
    }

    [Fact]
    public void Without_a_range_it_tries_the_clocks_on_data_that_is_there_and_writes_nothing()
    {
        SimulatedChip chip = SmallChip([.. Blank(0x20000), .. RandomBytes(4096)]);
        Assert.Matches(
            "(?s)Range reads +ok, 0x020000-0x020FFF.*At 25 MHz +fails.*Highest clock +20 MHz.*Write +not tried",
            Check(chip, (frame, clock) => clock > 20_000_000 && frame.Count > 1000, writes: false));
        Assert.Equal(0, chip.Memory.Erases + chip.Memory.Programs);
    }

    [Fact]
    public void Without_a_range_it_says_how_little_a_blank_chip_shows()
    {
        UseChip("W25Q40CL", Blank(Small));
        Assert.Matches("(?s)Warning +No data.*Result +passed", Run("selftest").Succeeds().Output);
    }

    [Fact]
    public void It_needs_a_short_range_of_whole_unprotected_sectors()
    {
        UseChip("W25Q40CL", _before);
        Run("selftest", "--length", "4K").Fails(2, "--offset");
        Run("selftest", "--offset", "0", "--length", "512K").Fails(2, "256 KiB");
        Run("selftest", "--offset", "1", "--length", "4K").Fails(1, "whole sectors");
        Run("protect", "set", "--offset", "0", "--length", "4K").Succeeds();
        Assert.Contains("FAILED", Run("selftest", "--offset", "0", "--length", "4K").Fails(1, "protect clear").Output);
        AssertChipHolds(_before);
    }

    [Fact]
    public void Wiring_that_fails_when_fast_gives_the_last_good_clock()
    {
        SimulatedChip chip = SmallChip(_before);
        Assert.Matches(
            "At 25 MHz +fails.*\nHighest clock +20 MHz reads reliably\nRestore +ok",
            Check(chip, (frame, clock) => clock > 20_000_000 && frame.Count > 1000));
        AssertSame(_before, Contents(chip));
    }

    [Theory]
    [InlineData(0x9F, 50, "EE4013")]
    [InlineData(0x03, 1, "Verification failed")]
    public void One_bad_read_at_the_slow_clock_stops_it_before_it_writes(byte opcode, int nth, string message)
    {
        SimulatedChip chip = SmallChip(_before);
        int seen = 0;
        Assert.Contains(
            message,
            Assert.ThrowsAny<FlashException>(() => Check(chip, (frame, _) => frame.Header[0] == opcode && ++seen == nth))
                .Message);
        Assert.Equal(0, chip.Memory.Erases + chip.Memory.Programs);
    }

    [Fact]
    public void If_the_range_cannot_be_restored_its_contents_are_in_a_file()
    {
        SimulatedChip chip = SmallChip(_before);
        string message = Assert.Throws<IOException>(
            () => Check(chip, (frame, _) => chip.Memory.Programs > 0 && frame.Count > 100)).Message;
        string backup = Regex.Match(message, "wbflash write (.+) --offset 0x001000").Groups[1].Value;
        AssertSame(_before.AsSpan(4096, 4096), File.ReadAllBytes(backup));
        File.Delete(backup);
    }

    [Theory]
    [InlineData(64, "0")]
    [InlineData(256, "4K")]
    [InlineData(128, "508K")]
    public void A_chip_whose_addresses_wrap_is_found_and_left_as_it_was(int kibibytes, string offset)
    {
        SimulatedChip chip = SimulatedChip.CreateCounterfeit("W25Q40CL", kibibytes * 1024);
        chip.SkipWaits = true;
        chip.Memory.Poke(0, _before, 0, chip.Memory.Capacity);
        using var served = new Served(chip.CreateBus());
        Outcome outcome = Run("selftest", "--offset", offset, "--length", "4K", "-d", served.Device);
        Assert.Contains($"wrap around at {kibibytes} KiB, though it claims 512 KiB", outcome.Error);
        Assert.Matches("Restore +ok, verified\nResult +FAILED", outcome.Output);
        Assert.Equal(1, outcome.ExitCode);
        AssertSame(_before.AsSpan(0, chip.Memory.Capacity), Contents(chip));
    }

    // Runs the test on 4 KiB at 4 KiB, with a bit flipped in each read that the caller picks.
    private static string Check(SimulatedChip chip, Func<FlashFrame, int, bool> spoils, bool writes = true)
    {
        var output = new MemoryStream();
        var test = new SelfTestCommand(new Terminal(Stream.Null, output, TextWriter.Null), Open, null);
        if (writes)
        {
            test.Check(_ => new(4096, 4096));
        }
        else
        {
            test.CheckReading();
        }

        return Encoding.UTF8.GetString(output.ToArray()).ReplaceLineEndings("\n");

        (SpiFlash, int) Open(int clock)
        {
            IFlashBus wire = chip.CreateBus(1, clock);
            return (
                SpiFlash.Detect(new TappedBus(Transfer) { ClockFrequency = clock }, new() { Clock = chip.Clock }), clock);

            void Transfer(FlashFrame frame)
            {
                wire.Transfer(frame);
                if (frame.IsRead && spoils(frame, clock))
                {
                    frame.Data[frame.Offset] ^= 1;
                }
            }
        }
    }
}
