using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Resets that are hard to see, or that take more with them than the running operation.</summary>
public class HiddenResetTests
{
    private const int Sector = 0x10000;

    private static readonly byte[] Old = RandomBytes(4096);
    private static readonly byte[] New = RandomBytes(16, seed: 2);

    [Theory]
    [InlineData("block locks", 0)]
    [InlineData("block locks", 12_000)]
    [InlineData("volatile protection", 0)]
    [InlineData("SST26", 0)]
    [InlineData("volatile QE", 0)]
    public void A_write_keeps_the_surrounding_bytes_although_a_dip_undoes_what_it_relied_on(string setting, int stall)
    {
        for (int frame = 1; ; frame++)
        {
            var chip = new SimulatedChip(setting switch { "SST26" => "SST26VF064B", "volatile QE" => "W25Q40CL", _ => "W25Q80JV" }) { TimeScale = 0.004 };
            var options = new SpiFlashOptions { Clock = chip.Clock };
            chip.Memory.Faults.UnstableBits = false;
            chip.Memory.Poke(Sector, Old, 0, 4096);
            chip.GetDie().PresetStatusRegisters(setting == "volatile protection" ? (byte)0x1C : (byte)0, 0, setting == "block locks" ? (byte)0x64 : (byte)0x60);
            using (SpiFlash earlier = SpiFlash.Detect(chip.CreateBus(), options))
            {
                earlier.Protection.Clear(setting == "SST26" ? Persistence.NonVolatile : Persistence.Volatile);
                if (setting == "volatile QE")
                {
                    earlier.WriteStatusField("QE", 1, Persistence.Volatile);
                }
            }

            using SpiFlash flash = SpiFlash.Detect(chip.CreateBus(setting == "volatile QE" ? 4 : 1), options);
            chip.DipSupplyBefore(frame, stall);

            Exception thrown = Record.Exception(() => flash.Write(Sector, New, 0, 16));

            byte[] cells = Peek(chip, Sector);
            AssertSame(Old.AsSpan(16), cells.AsSpan(16));
            Assert.True(thrown is not FlashProtectedException || cells.SequenceEqual(Old), $"frame {frame}: {thrown}");
            Assert.True(thrown is FlashException || cells.AsSpan(0, 16).SequenceEqual(New), $"frame {frame}: {thrown}");
            if (chip.IsDipPending)
            {
                chip.CancelDip();
                Assert.Null(thrown);
                return;
            }
        }
    }

    [Theory]
    [InlineData(4096)]
    [InlineData(16)]
    public void On_a_slow_link_a_write_that_returns_has_left_no_page_torn(int length)
    {
        byte[] data = RandomBytes(length, seed: 3);
        int returned = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            using var rig = new Rig("W25Q80JV") { ExpectViolations = true };
            rig.Poke(0, Old);
            SpiFlash flash = rig.Flash;
            rig.Chip.TimeScale = 0.1;
            rig.Filter = _ =>
            {
                rig.Chip.Clock.Sleep(1000);
                return true;
            };
            rig.Chip.Memory.Faults.Seed = seed;

            // The erase is the first operation, and these are the last three pages.
            rig.Chip.Memory.Faults.DipSupplyAt(15 + (seed % 3));
            if (Record.Exception(() => flash.Write(0, data, 0, length)) == null)
            {
                returned++;
                Assert.All(Enumerable.Range(0, 10), _ => AssertSame([.. data, .. Old[length..]], Peek(rig.Chip, 0, throughCells: true)));
            }
        }

        Assert.InRange(returned, 100, 300);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_clock_that_ticks_every_10_ms_never_spares_a_page_its_read_back(bool usesSpiDevice)
    {
        for (int frame = 1; frame < 40; frame++)
        {
            using var rig = new Rig("W25Q80JV") { ExpectViolations = true, UsesSpiDevice = usesSpiDevice };
            rig.Options.Clock = new CoarseClock(rig.Chip.Clock);
            rig.Chip.TimeScale = 0.05;
            rig.Chip.Memory.Faults.UnstableBits = false;
            SpiFlash flash = rig.Flash;
            rig.Chip.DipSupplyBefore(frame, stallMicroseconds: 6000);

            flash.Program(0, Old, 0, 256);

            rig.Chip.CancelDip();
            AssertSame(Old.AsSpan(0, 256), rig.Peek(0, 256));
        }
    }

    [Fact]
    public void An_erase_frame_that_a_reset_chip_reads_as_Enter_QPI_does_not_shift_later_reads()
    {
        using var rig = new Rig("W25Q256FV", lanes: 4, clock: 50_000_000) { ExpectViolations = true };
        rig.Poke(0, Old);
        rig.Flash.Modes.EnterQpi();
        rig.Filter = frame =>
        {
            if (frame.Header[0] == 0x20)
            {
                rig.Filter = null;
                rig.Chip.DipSupplyBefore(1, stallMicroseconds: 12_000);
            }

            return true;
        };

        // On IO0 alone, 20h 11h 10h 00h is 38h.
        rig.Flash.Erase(0x111000, 4096);

        AssertSame(Old, rig.Read(0, 4096));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void A_4_byte_address_that_a_reset_chip_takes_for_mode_bits_gives_no_wrong_data(int lanes)
    {
        for (int frame = 1; frame < 4; frame++)
        {
            using var rig = new Rig("W25Q256FV", lanes) { ExpectViolations = true };
            rig.Poke((17 * MiB) + 0x20, New);
            rig.Flash.Modes.SetFourByteMode(true);
            rig.Chip.DipSupplyBefore(frame);
            AssertSame(New, rig.Read((17 * MiB) + 0x20, 16));
            rig.Chip.CancelDip();
        }
    }

    [Fact]
    public void A_volatile_write_to_a_die_that_forgets_50h_never_stays_on_the_other_die()
    {
        for (int frame = 1; frame < 60; frame++)
        {
            using var rig = new Rig("W25M512JV") { ExpectViolations = true };
            rig.Chip.Readings.VolatileEnableLastsOneFrame = true;
            SpiFlash flash = rig.Flash;
            rig.Chip.DipSupplyBefore(frame, stallMicroseconds: 12_000);
            Record.Exception(() => flash.WriteStatusField("BP", 1, Persistence.Volatile, die: 1));
            rig.Chip.CancelDip();
            Assert.Equal(0, rig.Die.StatusRegister1);
        }
    }

    [Fact]
    public void A_long_write_outlasts_any_number_of_dips_that_leave_it_time_to_get_on()
    {
        using var rig = new Rig("W25Q80JV") { ExpectViolations = true };
        rig.Chip.TimeScale = 0.02;
        byte[] data = RandomBytes(64 * KiB);
        SpiFlash flash = rig.Flash;
        int pages = 0;
        rig.Filter = frame =>
        {
            if (frame.Header[0] == 0x02 && ++pages % 10 == 0)
            {
                rig.Chip.DipSupplyBefore(2);
            }

            return true;
        };

        flash.Write(0, data, 0, data.Length);

        AssertSame(data, rig.Peek(0, data.Length));
    }

    [Fact]
    public void A_setting_is_stored_although_a_fault_ended_the_volatile_write_of_the_same_value()
    {
        for (int failing = 1; failing < 16; failing++)
        {
            using var rig = new Rig("W25Q80JV");
            SpiFlash flash = rig.Flash;
            int frames = 0;
            rig.Filter = _ => ++frames == failing ? throw new IOException("The bus failed.") : true;
            Record.Exception(() => flash.Protection.Protect(0, MiB, Persistence.Volatile));
            rig.Filter = null;

            flash.Protection.Protect(0, MiB);

            rig.Chip.PowerCycle();
            Assert.True(rig.Die.IsProtected(0));
        }
    }

    [Theory]
    [InlineData(ReadFault.AllOnes, 0xFF)]
    [InlineData(ReadFault.AllZeros, 0x00)]
    public void One_bad_reading_never_makes_a_write_think_that_it_has_nothing_to_do(ReadFault fault, byte value)
    {
        using var rig = new Rig("W25Q80JV");
        rig.Poke(0, Old);
        SpiFlash flash = rig.Flash;
        rig.Chip.Memory.Faults.SpoilReads(1, 1, fault);
        Assert.Throws<FlashVerifyException>(() => flash.Write(0, Filled(16, value), 0, 16));
    }

    private static byte[] Peek(SimulatedChip chip, int address, bool throughCells = false)
    {
        var bytes = new byte[4096];
        Action<int, byte[], int, int> read = throughCells ? chip.Memory.Read : chip.Memory.Peek;
        read(address, bytes, 0, bytes.Length);
        return bytes;
    }

    private sealed class CoarseClock(IFlashClock clock) : IFlashClock
    {
        public long Microseconds => clock.Microseconds / 10_000 * 10_000;

        public void Sleep(int microseconds) => clock.Sleep(microseconds);
    }
}
