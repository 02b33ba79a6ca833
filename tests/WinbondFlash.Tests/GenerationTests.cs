using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>A wrong guess among the chips that share an ID costs no write and no status bit.</summary>
public class GenerationTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_W25Q80DV_is_written_and_protected_and_keeps_QE(bool isPulledDown, bool isOpenedAsJV)
    {
        using Rig rig = DV();
        rig.Chip.Readings.DataOutIsPulledDown = isPulledDown;
        using SpiFlash flash = isOpenedAsJV ? new W25Q80JV(rig.Chip.CreateSpiDevice(), rig.Options) : rig.Flash;

        AssertWorksAndKeepsQE(rig, flash);

        Assert.Equal((isOpenedAsJV ? "W25Q80JV" : "W25Q80", false), (flash.Name, flash.Supports(FlashFeatures.BlockLocks)));
        Assert.Equal(isOpenedAsJV, flash.Supports(FlashFeatures.StatusRegister3));
        Assert.IsType<W25Q80JV>(flash);
    }

    [SkippableTheory]
    [InlineData("w25q80bl")]
    [InlineData("w25q128jv-iq")]
    [InlineData("w25q12rv")]
    public void It_does_so_whichever_real_table_it_has(string dump)
    {
        using Rig rig = DV();
        rig.Chip.Sfdp = SfdpTests.Dump(dump);
        AssertWorksAndKeepsQE(rig, rig.Flash);
    }

    [Fact]
    public void It_does_so_if_its_floating_line_reads_as_noise()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            using Rig rig = DV();
            var noise = new Random(seed);
            rig.Filter = frame =>
            {
                bool floats = frame is { Header: [0x15 or 0x3D, ..], IsRead: true };
                if (floats)
                {
                    noise.NextBytes(frame.Data.AsSpan(frame.Offset, frame.Count));
                }

                return !floats;
            };
            AssertWorksAndKeepsQE(rig, rig.Flash);
        }
    }

    [Fact]
    public void An_older_chip_that_misses_the_first_status_write_keeps_QE()
    {
        using Rig rig = DV();
        SpiFlash flash = rig.Flash;
        int writes = 0;
        rig.Filter = frame => frame.Header[0] != 0x01 || ++writes != 2;

        flash.Protection.Protect(0, 64 * KiB);

        Assert.Equal((0x24, 0x02), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }

    [Theory]
    [InlineData(0x00, false, 0)]
    [InlineData(0x64, true, MiB)]
    public void A_JV_whose_register_3_reads_like_a_floating_line_is_still_a_JV(byte register3, bool reservedBitsReadOne, int lockedBytes)
    {
        using var rig = new Rig("W25Q80JV");
        rig.Die.PresetStatusRegisters(0, 0x02, register3);
        rig.Chip.Readings.ReservedBitsReadOne = reservedBitsReadOne;

        Assert.IsType<W25Q80JV>(rig.Flash);

        Assert.Equal(lockedBytes, rig.Flash.Protection.ReadRanges().Sum(range => range.Length));
        rig.Flash.WriteStatusField("WPS", 1, Persistence.Volatile);
        Assert.True(rig.Die.IsProtected(0));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(12_000)]
    public void A_dip_before_any_frame_of_opening_leaves_such_a_JV_working(int stall)
    {
        for (int frame = 1; ; frame++)
        {
            var chip = new SimulatedChip("W25Q80JV");
            chip.GetDie().PresetStatusRegisters(0, 0x02, 0);
            chip.DipSupplyBefore(frame, stall);
            using SpiFlash flash = SpiFlash.Detect(chip.CreateBus(), new SpiFlashOptions { Clock = chip.Clock });
            if (chip.IsDipPending)
            {
                chip.CancelDip();
                Assert.True(frame > 40);
                return;
            }

            Assert.True(flash is W25Q80JV, $"frame {frame}");
        }
    }

    [Theory]
    [InlineData("GD25Q16C", 0xC84015)]
    [InlineData("W25Q64BV", 0xEF4015)]
    public void Any_chip_without_register_3_keeps_QE_when_it_is_opened_as_a_JV(string part, int id)
    {
        using var rig = new Rig(part);
        rig.Chip.JedecId = id;
        rig.Die.PresetStatusRegisters(0x04, 0x02, 0);
        rig.Options.AcceptAnyId = true;
        using var flash = new W25Q16JV(rig.Chip.CreateBus(), rig.Options);
        rig.ExpectViolations = part == "W25Q64BV"; // It has no 50h for the volatile write that comes first.

        flash.Protection.Clear();

        Assert.Equal((0x00, 0x02), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }

    private static Rig DV()
    {
        var rig = new Rig("W25Q80DV");
        rig.Chip.TimeScale = 0.01;
        rig.Die.PresetStatusRegisters(0, 0x02, 0);
        return rig;
    }

    private static void AssertWorksAndKeepsQE(Rig rig, SpiFlash flash)
    {
        byte[] data = RandomBytes(5000);
        rig.Poke(0, new byte[100]);
        flash.Write(0, data, 0, data.Length);
        AssertSame(data, rig.Peek(0, data.Length));

        flash.Protection.Protect(0, 64 * KiB);
        Assert.Equal((0x24, 0x02), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
        flash.Protection.Protect(0, MiB - 4096);
        Assert.Equal((0x44, 0x42), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
        flash.Protection.Clear();
        flash.Reset();
        Assert.Equal((0x00, 0x02), (rig.Die.StatusRegister1, rig.Die.StatusRegister2));
    }
}
