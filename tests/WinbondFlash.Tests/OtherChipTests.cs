using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

/// <summary>Chips that are sold in place of a W25Q. Their models record an opcode that means something else to them.</summary>
public class OtherChipTests
{
    private static readonly byte[] Data = RandomBytes(5000);

    [Theory]
    [InlineData("W25X40CL", 0x1C, 0x00, 0x00, 0x00)]
    [InlineData("W25Q20CL", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("GD25Q16C", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("GD25Q16C", 0x00, 0x42, 0x00, 0x02)]
    [InlineData("GD25Q64B", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("GD25Q64C", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("GD25Q64C", 0x04, 0x4A, 0x00, 0x0A)]
    [InlineData("BY25Q64AS", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("XM25QH64C", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("ZB25VQ64", 0x1C, 0x00, 0x00, 0x00)]
    [InlineData("P25Q16H", 0x1C, 0x02, 0x00, 0x02)]
    [InlineData("MX25L12835F", 0x7C, 0x00, 0x40, 0x00)]
    [InlineData("MX25L12835F", 0xFC, 0x00, 0xC0, 0x00)]
    [InlineData("IS25LP128F", 0x7C, 0x00, 0x40, 0x00)]
    [InlineData("SST26VF064B", 0x00, 0x00, 0x00, 0x00)]
    public void A_chip_that_arrives_locked_says_so_and_Clear_lifts_that_and_keeps_QE(string part, byte first, byte second, byte firstAfter, byte secondAfter)
    {
        SimulatedChip chip = Chip(part, first, second);
        using SpiFlash flash = Open(chip);
        int address = flash.Capacity - (132 * KiB);

        Assert.Contains("protect clear", Assert.Throws<FlashProtectedException>(() => flash.Write(address, Data, 0, 5000)).Message);
        Assert.Throws<FlashProtectedException>(() => flash.Program(address, Data, 0, 1));
        flash.Protection.Clear();
        flash.Write(address, Data, 0, 5000);

        AssertSame(Data, Peek(chip, address, 5000));
        Assert.Empty(chip.Violations);
        chip.PowerCycle();
        Assert.Equal((firstAfter, secondAfter), (chip.GetDie().StatusRegister1, (byte)(chip.GetDie().StatusRegister2 & 0x7B & (part.StartsWith("SST", StringComparison.Ordinal) ? 0 : 0xFF))));
    }

    [Theory]
    [InlineData("GD25Q64B", "GD25Q64C")]
    [InlineData("GD25Q64C", "GD25Q64B")]
    public void A_chip_that_takes_the_other_write_method_than_its_table_suggests_keeps_QE_too(string part, string posingAs)
    {
        SimulatedChip chip = Chip(part, 0x1C, 0x02);
        chip.Sfdp = new SimulatedChip(posingAs).Sfdp;
        using SpiFlash flash = Open(chip);

        flash.Protection.Clear();

        Assert.Equal((0x00, 0x02), (chip.GetDie().StatusRegister1, chip.GetDie().StatusRegister2));
    }

    [Theory]
    [InlineData(0xC84015, 1)]
    [InlineData(0xC84015, 0)]
    [InlineData(0x1C7015, 1)]
    [InlineData(0x1C7015, 0)]
    public void A_whole_image_is_refused_untouched_while_the_unprotected_part_takes_writes(int id, double timeScale)
    {
        // The second ID is of a maker that we have no table for, so only the chip's own answer tells.
        SimulatedChip chip = Chip("GD25Q16C", 0x04, 0x00);
        chip.JedecId = id;
        chip.TimeScale = timeScale;
        chip.Memory.Poke(0, Data, 0, 5000);
        using SpiFlash flash = Open(chip);

        Assert.Throws<FlashProtectedException>(() => flash.Write(0, new byte[2 * MiB], 0, 2 * MiB));
        Assert.Throws<FlashProtectedException>(() => flash.Erase(0, 2 * MiB));
        AssertSame([.. Data, .. Filled((2 * MiB) - 5000, 0xFF)], Peek(chip, 0, 2 * MiB));

        int last = (2 * MiB) - (64 * KiB) - 5000;
        flash.Write(last, Data, 0, 5000);
        flash.Write(1, Data, 0, 5000);
        AssertSame([.. Data, .. Data], [.. Peek(chip, 1, 5000), .. Peek(chip, last, 5000)]);
    }

    [Theory]
    [InlineData(0x07, 15, 0)]
    [InlineData(0x0F, 0, 15)]
    public void On_a_Macronix_the_chip_tells_at_which_end_its_range_lies(byte configuration, int protectedMiB, int freeMiB)
    {
        SimulatedChip chip = Chip("MX25L12835F", 0, 0);
        chip.GetDie().PresetStatusRegisters(0x1C, 0, configuration);
        using SpiFlash flash = Open(chip);

        Assert.Throws<FlashProtectedException>(() => flash.Write(protectedMiB * MiB, Data, 0, 5000));
        flash.Write(freeMiB * MiB, Data, 0, 5000);

        AssertSame([.. Data, .. Filled(5000, 0xFF)], [.. Peek(chip, freeMiB * MiB, 5000), .. Peek(chip, protectedMiB * MiB, 5000)]);
    }

    [Fact]
    public void A_Macronix_whose_answers_are_lost_is_never_sent_35h()
    {
        using var rig = new Rig("MX25L12835F");
        SpiFlash flash = rig.Flash;
        var opcodes = new HashSet<byte>();
        rig.Filter = frame =>
        {
            rig.Chip.Wiring = opcodes.Contains(0x02) ? SimulatedWiring.UnpluggedReadsOnes : SimulatedWiring.Connected;
            opcodes.Add(frame.Header[0]);
            return true;
        };

        Assert.Throws<FlashNotFoundException>(() => flash.Program(0, Data, 0, 8));
        Assert.Throws<FlashNotFoundException>(() => rig.Read(0, 1));

        Assert.DoesNotContain((byte)0x35, opcodes);
    }

    [Fact]
    public void Where_not_even_the_chip_tells_the_failure_names_protection()
    {
        SimulatedChip chip = Chip("GD25Q16C", 0x1C, 0x00);
        chip.JedecId = 0x1C7015;
        chip.Readings.DroppedWriteClearsWel = true;
        using SpiFlash flash = Open(chip);

        Assert.Contains("protect", Assert.Throws<FlashVerifyException>(() => flash.Write(0, Data, 0, 5000)).Message);
        Assert.Throws<NotSupportedException>(() => flash.Protection.Clear());
    }

    [Fact]
    public void A_status_register_that_WP_locks_is_reported()
    {
        SimulatedChip chip = Chip("GD25Q16C", 0x9C, 0x00);
        chip.IsWriteProtectLow = true;
        using SpiFlash flash = Open(chip);
        Assert.Contains("/WP", Assert.Throws<FlashProtectedException>(() => flash.Protection.Clear()).Message);
    }

    [Theory]
    [InlineData("MX25L12835F", 0x5C)]
    [InlineData("IS25LP128F", 0x5C)]
    [InlineData("SST26VF064B", 0x00)]
    [InlineData("P25Q16H", 0x1C)]
    public void A_chip_that_is_named_as_a_Winbond_part_hears_no_opcode_that_clashes(string part, byte status)
    {
        SimulatedChip chip = Chip(part, status, 0x00);
        var options = new SpiFlashOptions { Clock = chip.Clock, AcceptAnyId = true };
        using SpiFlash flash = new W25Q16JV(chip.CreateBus(lanes: 4), options);
        chip.Memory.Poke(0, new byte[96 * KiB], 0, 96 * KiB);

        flash.Protection.Clear();
        flash.Erase(0, 96 * KiB);
        flash.Write(90 * KiB, Data, 0, 5000);

        AssertSame([.. Filled(90 * KiB, 0xFF), .. Data], Peek(chip, 0, (90 * KiB) + 5000));
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void A_chip_with_only_B7h_is_reached_in_both_halves_and_left_in_3_byte_mode()
    {
        SimulatedChip chip = Chip("MX25L25635E", 0, 0);
        chip.Memory.Poke(16 * MiB, new byte[64 * KiB], 0, 64 * KiB);
        using SpiFlash flash = Open(chip);

        flash.Erase((16 * MiB) + (32 * KiB), 32 * KiB);
        flash.Write((16 * MiB) - 2500, Data, 0, 5000);
        flash.Verify((16 * MiB) - 2500, Data, 0, 5000);

        AssertSame(Data, Peek(chip, (16 * MiB) - 2500, 5000));
        AssertSame([.. Filled(64 * KiB, 0xFF), 0xFF], [.. Peek(chip, 0, 64 * KiB), .. Peek(chip, (16 * MiB) + (32 * KiB), 1)]);
        Assert.False(chip.GetDie().IsFourByteMode);
        Assert.Empty(chip.Violations);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(12_000)]
    public void On_that_chip_a_dip_before_any_frame_never_sends_a_change_to_the_lower_half(int stall)
    {
        for (int frame = 1; ; frame++)
        {
            SimulatedChip chip = Chip("MX25L25635E", 0, 0);
            chip.TimeScale = 0.004;
            using SpiFlash flash = Open(chip);
            chip.DipSupplyBefore(frame, stall);

            // In 3-byte mode, this address would reach 0x010002.
            Exception thrown = Record.Exception(() =>
            {
                flash.Erase(0x1000000, 4096);
                flash.Program(0x1000200, new byte[300], 0, 300);
            });

            Assert.True(thrown is null or FlashVerifyException, $"frame {frame}: {thrown}");
            AssertSame(Filled(128 * KiB, 0xFF), Peek(chip, 0, 128 * KiB));
            Assert.Equal(0, chip.Memory.GetEraseCount(0) + chip.Memory.GetEraseCount(16));
            if (chip.IsDipPending)
            {
                chip.CancelDip();
                Assert.True(frame > 20);
                return;
            }
        }
    }

    [Fact]
    public void Without_uniform_4_KiB_erases_a_job_is_done_whole_or_refused_untouched()
    {
        SimulatedChip chip = Chip("S25FL127S", 0, 0);
        byte[] table = SfdpTests.Table(0, 16 * MiB);
        table[0x30] |= 0x03;
        chip.Sfdp = table;
        chip.TimeScale = 0;
        byte[] old = RandomBytes(192 * KiB, seed: 9);
        chip.Memory.Poke(0, old, 0, old.Length);
        using SpiFlash flash = Open(chip);
        byte[] image = RandomBytes(130 * KiB);

        Assert.Contains("64 KiB", Assert.Throws<NotSupportedException>(() => flash.Write(0, image, 0, image.Length)).Message);
        Assert.Throws<NotSupportedException>(() => flash.Erase(60 * KiB, 8 * KiB));
        Assert.Throws<NotSupportedException>(() => flash.CheckWritable((64 * KiB) + 1, 5));
        AssertSame(old, Peek(chip, 0, old.Length));

        flash.Write(0, image, 0, 128 * KiB);
        flash.Write(MiB + 5, Data, 0, 5000);
        AssertSame([.. image[..(128 * KiB)], .. old[(128 * KiB)..], .. Data], [.. Peek(chip, 0, old.Length), .. Peek(chip, MiB + 5, 5000)]);
        Assert.Empty(chip.Violations);
    }

    [Theory]
    [InlineData(0x00, 0, 16 * MiB - (4 * KiB))]
    [InlineData(0x04, 16 * MiB - (64 * KiB), 0)]
    public void Small_erases_work_in_the_parameter_sectors_at_whichever_end_they_are(byte configuration, int start, int elsewhere)
    {
        SimulatedChip chip = Chip("S25FL127S", 0, configuration);
        chip.Memory.Poke(start, new byte[64 * KiB], 0, 64 * KiB);
        using SpiFlash flash = Open(chip);

        flash.CheckWritable(start + 1, 5000);
        flash.Write(start + 1, Data, 0, 5000);
        flash.Erase(start + (60 * KiB), 4 * KiB);

        AssertSame([0, .. Data, .. new byte[(60 * KiB) - 5001], .. Filled(4 * KiB, 0xFF)], Peek(chip, start, 64 * KiB));
        Assert.Contains($"0x{start:X6}", Assert.Throws<NotSupportedException>(() => flash.Erase(elsewhere, 4 * KiB)).Message);
        Assert.Throws<NotSupportedException>(() => flash.BeginErase(elsewhere, 4 * KiB));
        Assert.Throws<NotSupportedException>(() => ((IFlashChip)flash).CheckErasable(elsewhere, 4 * KiB));
        Assert.Equal(3, chip.GetAcceptedCount(0x20));
        Assert.Empty(chip.Violations);
    }

    [Theory]
    [InlineData(0x00, 0, 16 * MiB - (64 * KiB))]
    [InlineData(0x04, 16 * MiB - (64 * KiB), 0)]
    public void Parameter_sectors_of_another_maker_are_tried_at_both_ends_where_no_block_will_do(byte configuration, int start, int other)
    {
        SimulatedChip chip = Chip("S25FL127S", 0, configuration);
        chip.JedecId = 0x342018;
        chip.Memory.Poke(start, new byte[8 * KiB], 0, 8 * KiB);
        chip.Memory.Poke(other, [0], 0, 1);
        using SpiFlash flash = Open(chip);

        flash.Write(start + 1, Data, 0, 5000);
        AssertSame([0, .. Data, 0], Peek(chip, start, 5002));

        Assert.Throws<NotSupportedException>(() => flash.Erase(MiB, 4 * KiB));
        Assert.Throws<FlashVerifyException>(() => flash.Erase(other, 4 * KiB));
        flash.Write(other, Filled(64 * KiB, 0xFF), 0, 64 * KiB);
        AssertSame([0xFF], Peek(chip, other, 1));
    }

    [Theory]
    [InlineData("4D0180", true, true)]
    [InlineData("4D0080", false, false)]
    [InlineData("FFFFFF", true, false)]
    public void Where_a_Spansion_table_lists_D8h_for_two_sizes_the_rest_of_the_ID_decides(string rest, bool hasSectors, bool hasBlocks)
    {
        using var rig = new Rig("S25FL127S");
        byte[] table = rig.Chip.Sfdp;
        new byte[] { 18, 0xD8 }.CopyTo(table, 0x80 + 32);
        rig.Chip.Sfdp = table;
        rig.Filter = frame =>
        {
            bool readsRest = frame is { Header: [0x9F, ..], DummyBytes: 3 };
            if (readsRest)
            {
                Convert.FromHexString(rest).CopyTo(frame.Data, frame.Offset);
            }

            return !readsRest;
        };

        Exception sector = Record.Exception(() => rig.Flash.Erase(0, 4 * KiB));
        Exception block = Record.Exception(() => rig.Flash.Erase(MiB, 64 * KiB));

        Assert.Equal((hasSectors, hasBlocks), (rig.Count(0x20) == 1, rig.Count(0xD8) == 1));
        Assert.Equal((!hasSectors, !hasBlocks), (sector is NotSupportedException, block is NotSupportedException));
    }

    [Fact]
    public void A_chip_without_SFDP_is_read_whole_and_never_changed()
    {
        SimulatedChip chip = Chip("M25P16", 0, 0);
        chip.Memory.Poke((2 * MiB) - 5000, Data, 0, 5000);
        using SpiFlash flash = Open(chip);

        flash.Verify(flash.Capacity - 5000, Data, 0, 5000);

        Assert.Equal(2 * MiB, flash.Capacity);
        Assert.Contains("only be read", Assert.Throws<NotSupportedException>(() => flash.Program(0, Data, 0, 1)).Message);
        Assert.Throws<NotSupportedException>(flash.EraseChip);
        Assert.Equal(0, chip.GetAcceptedCount(0x06));
    }

    [Theory]
    [InlineData(0x212015)]
    [InlineData(0x7F2015)]
    [InlineData(0x151515)]
    [InlineData(0x200015)]
    [InlineData(0x20FF15)]
    [InlineData(0xEF4115)]
    public void An_ID_that_looks_like_bad_wiring_is_refused(int id)
    {
        SimulatedChip chip = Chip("M25P16", 0, 0);
        chip.JedecId = id;
        Assert.Contains("wiring", Assert.Throws<FlashIdException>(() => Open(chip)).Message);
    }

    [Fact]
    public void An_ID_that_varies_is_refused()
    {
        using var rig = new Rig("M25P16");
        rig.Filter = _ =>
        {
            rig.Chip.JedecId = rig.Count(0x9F) == 4 ? 0x202014 : 0x202015;
            return true;
        };
        Assert.Throws<FlashIdException>(() => rig.Flash);
    }

    [Fact]
    public void A_NAND_chip_is_named_however_it_is_opened()
    {
        var chip = new SimulatedChip("W25N01GV");
        var options = new SpiFlashOptions { Clock = chip.Clock, AcceptAnyId = true };

        FlashIdException found = Assert.Throws<FlashIdException>(() => Open(chip));

        Assert.Equal(0xEFAA21, found.JedecId);
        Assert.Contains("NAND", found.Message);
        Assert.Contains("NAND", Assert.Throws<FlashIdException>(() => new W25Q128JV(chip.CreateBus(), options)).Message);
    }

    private static SimulatedChip Chip(string part, byte first, byte second)
    {
        var chip = new SimulatedChip(part) { TimeScale = 0.01 };
        chip.GetDie().PresetStatusRegisters(first, second, 0);
        return chip;
    }

    private static SpiFlash Open(SimulatedChip chip) => SpiFlash.Detect(chip.CreateSpiDevice(), new SpiFlashOptions { Clock = chip.Clock });

    private static byte[] Peek(SimulatedChip chip, int address, int count)
    {
        var bytes = new byte[count];
        chip.Memory.Peek(address, bytes, 0, count);
        return bytes;
    }
}
