using Iot.Device.WinbondFlash;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class WriteTests
{
    [Fact]
    public void Equal_data_causes_no_erase_and_no_program()
    {
        using var rig = new Rig("W25Q80JV");
        byte[] data = rig.Poke(100, RandomBytes(100_000));
        rig.Flash.Write(100, data, 0, data.Length);
        Assert.Equal(0, rig.Count(0x06));
    }

    [Fact]
    public void Bits_that_only_fall_cause_a_program_of_their_pages_alone()
    {
        using var rig = new Rig("W25Q80JV");
        byte[] data = rig.Poke(0, Filled(8192, 0x5A));
        data[300] = data[5000] = 0x50;
        rig.Flash.Write(0, data, 0, data.Length);
        Assert.Equal((0, 2), (rig.Chip.Memory.Erases, rig.Count(0x02)));
        AssertSame(data, rig.Peek(0, data.Length));
    }

    // On the W25Q80JV at 20 MHz: 45, 120 and 150 ms for the erases, and 9.7 ms to write an unchanged sector again.
    [Theory]
    [InlineData("X...............", 1, 0, 0)]
    [InlineData("XXX.............", 3, 0, 0)]
    [InlineData("XXXX............", 0, 1, 0)]
    [InlineData("XXXX....X.......", 1, 1, 0)]
    [InlineData("XX.X....X.X.....", 5, 0, 0)]
    [InlineData("XX.X....X.X..X..", 0, 0, 1)]
    [InlineData("XXXXXXXX........", 0, 1, 0)]
    [InlineData("XXXXXXXXXXXXXXXX", 0, 0, 1)]
    public void The_cheapest_mix_of_erases_is_used_as_the_plan_foretold(string sectors, int small, int medium, int large)
    {
        using var rig = new Rig("W25Q80JV");
        byte[] data = rig.Poke(64 * KiB, Filled(64 * KiB, 0x55));
        for (int i = 0; i < 16; i++)
        {
            data[(i * 4096) + 4000] = sectors[i] == 'X' ? (byte)0xAA : (byte)0x55;
        }

        WritePlan plan = rig.Flash.PlanWrite(64 * KiB, data, 0, data.Length);
        Assert.Equal(0, rig.Count(0x06));
        double time = rig.Time(flash => flash.Write(64 * KiB, data, 0, data.Length));
        Assert.Equal((small, medium, large), (rig.Count(0x20), rig.Count(0x52), rig.Count(0xD8)));
        Assert.Equal((small, medium, large, rig.Count(0x02)), (plan.SectorErases, plan.Block32Erases, plan.Block64Erases, plan.PagePrograms));
        Assert.InRange(plan.EstimatedMilliseconds * 1000 / time, 0.97, 1.03);
        AssertSame(data, rig.Peek(64 * KiB, data.Length));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(4095, 1)]
    [InlineData(4096, 0)]
    public void Chip_erase_is_used_only_if_every_sector_is_touched_and_it_keeps_both_ends(int margin, int chipErases)
    {
        using var rig = new Rig("W25Q40CL");
        rig.Chip.TimeScale = 0.01;
        byte[] image = rig.Poke(0, RandomBytes(512 * KiB));
        byte[] data = RandomBytes(image.Length - (2 * margin), 2);
        rig.Flash.Write(margin, data, 0, data.Length);
        data.CopyTo(image, margin);
        AssertSame(image, rig.Peek(0, image.Length));
        Assert.Equal((chipErases, chipErases, chipErases), (rig.Count(0xC7), rig.Chip.Memory.GetEraseCount(0), rig.Chip.Memory.GetEraseCount(127)));
    }

    [Fact]
    public void A_worn_cell_is_reported_by_its_address()
    {
        using var rig = new Rig("W25Q64BV");
        rig.Chip.Memory.Faults.FailToProgram(0x12345, 0x10);
        Assert.Equal(0x12345, Assert.Throws<FlashVerifyException>(() => rig.Flash.Write(0x12000, new byte[4096], 0, 4096)).Address);
    }

    [Fact]
    public void A_failure_on_one_die_lets_the_other_restore_the_surrounding_bytes()
    {
        using var rig = new Rig("W25M512JV");
        byte[] old = rig.Poke(32 * MiB, RandomBytes(4096));
        rig.Chip.Memory.Faults.FailToProgram((32 * MiB) - 1, 0xFF);
        byte[] data = [0, .. Filled(10, 0xFF)];
        Assert.Throws<FlashVerifyException>(() => rig.Flash.Write((32 * MiB) - 1, data, 0, data.Length));
        AssertSame(old.AsSpan(10), rig.Peek((32 * MiB) + 10, 4086));
    }

    [Fact]
    public void Surrounding_bytes_that_read_differently_twice_are_not_erased()
    {
        using var rig = new Rig("W25Q80JV");
        rig.Poke(0, new byte[4096]);
        SpiFlash flash = rig.Flash;
        bool garbled = false;
        rig.Filter = frame =>
        {
            if (garbled || frame.Count != 2000)
            {
                return true;
            }

            frame.Data[frame.Offset + 7] = 0x42;
            garbled = true;
            return false;
        };
        Assert.Throws<FlashVerifyException>(() => flash.Write(2000, [0xFF], 0, 1));
        Assert.Equal(0, rig.Chip.Memory.Erases);
    }

    [Fact]
    public void Working_memory_does_not_grow_with_the_job()
    {
        using var rig = new Rig("W25Q256FV");
        byte[] blank = Filled(20 * MiB, 0xFF);
        rig.Flash.Write(0, blank, 0, 4096);
        long before = GC.GetAllocatedBytesForCurrentThread();
        rig.Flash.Write(1, blank, 0, blank.Length);
        rig.Flash.Write(1, blank.AsSpan());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 * KiB);
    }

    [Theory]
    [InlineData("W25Q80JV", 100, 0)]
    [InlineData("W25Q80JV", 100, 70_000)]
    [InlineData("W25M512JV", (32 * MiB) - 150_000, 20_000)]
    public void A_canceled_write_leaves_each_sector_old_or_new_and_says_how_far_it_got(string part, int address, int stopAt)
    {
        using var rig = new Rig(part);
        rig.Chip.TimeScale = 0.05;
        int origin = address & -4096;
        byte[] old = rig.Poke(origin, RandomBytes(320 * KiB));
        byte[] data = RandomBytes(300_000, 2);
        byte[] wanted = [.. old];
        data.CopyTo(wanted, address - origin);

        var e = Assert.Throws<FlashCanceledException>(() => rig.Flash.Write(address, data, 0, data.Length, (done, _) => done < stopAt));
        Assert.InRange(e.BytesDone, stopAt / 2, stopAt + (64 * KiB));
        AssertSame(data.AsSpan(0, e.BytesDone), rig.Peek(address, e.BytesDone));
        for (int at = 0; at < old.Length; at += 4096)
        {
            byte[] sector = rig.Peek(origin + at, 4096);
            Assert.True(sector.AsSpan().SequenceEqual(old.AsSpan(at, 4096)) || sector.AsSpan().SequenceEqual(wanted.AsSpan(at, 4096)), $"sector at {at}");
        }

        rig.AssertFitForBootRom();
    }

    [Theory]
    [InlineData("read")]
    [InlineData("verify")]
    [InlineData("program")]
    [InlineData("erase")]
    [InlineData("write")]
    public void Progress_rises_from_nothing_to_all_and_can_stop_the_job(string job)
    {
        const int Total = 512 * KiB;
        const int Address = (32 * MiB) - (Total / 2);
        using var rig = new Rig("W25M512JV");
        rig.Chip.TimeScale = 0.01;
        byte[] data = rig.Poke(Address, RandomBytes(Total));
        Action<FlashProgressCallback> run = job switch
        {
            "read" => callback => rig.Flash.Read(Address, data, 0, Total, callback),
            "verify" => callback => rig.Flash.Verify(Address, data, 0, Total, callback),
            "program" => callback => rig.Flash.Program(Address, data, 0, Total, callback),
            "erase" => callback => rig.Flash.Erase(Address, Total, callback),
            _ => callback => rig.Flash.Write(Address, RandomBytes(Total, 2), 0, Total, callback),
        };
        var seen = new List<int>();
        run((done, total) =>
        {
            Assert.Equal(Total, total);
            seen.Add(done);
            return true;
        });
        Assert.Equal((0, Total), (seen[0], seen[^1]));
        Assert.Equal(seen.Order(), seen);
        Assert.True(seen.Distinct().Count() >= 5);
        Assert.InRange(Assert.Throws<FlashCanceledException>(() => run((done, _) => done == 0)).BytesDone, 1, Total / 2);
    }

    [Fact]
    public void A_callback_that_uses_the_flash_is_refused_and_nothing_is_lost()
    {
        using var rig = new Rig("W25Q80JV");
        byte[] old = rig.Poke(0, RandomBytes(64 * KiB));
        Assert.Throws<InvalidOperationException>(() => rig.Flash.Write(10, RandomBytes(65_000, 2), 0, 65_000, (done, _) => done == 0 || rig.Flash.Poll()));
        AssertSame(old.AsSpan(65_010), rig.Read(65_010, 526));
    }

    [Fact]
    public void A_page_of_surrounding_bytes_that_is_dropped_is_programmed_again()
    {
        using var rig = new Rig("W25Q80JV");
        byte[] old = rig.Poke(0, Filled(4096, 0x33));
        SpiFlash flash = rig.Flash;
        int programs = 0;
        rig.Filter = frame => frame.Header[0] != 0x02 || ++programs != 3;
        flash.Write(4095, [0xCC], 0, 1);
        AssertSame([.. old[1..], 0xCC], rig.Peek(0, 4096));
    }

    [Fact]
    public void A_second_failure_while_winding_down_leaves_no_job_for_a_later_call()
    {
        using var rig = new Rig("W25M512JV");
        const int Address = (32 * MiB) - (64 * KiB);
        rig.Poke(Address, new byte[128 * KiB]);
        rig.Chip.Memory.Faults.FailToProgram(Address + (20 * KiB), 0xFF);
        Assert.Throws<FormatException>(() => rig.Flash.Write(Address, Filled(128 * KiB, 1), 0, 128 * KiB, (done, _) => done < 4096 ? true : throw new FormatException()));
        long programs = rig.Chip.Memory.Programs;
        rig.Flash.Program(0, [0], 0, 1);
        Assert.Equal(programs + 1, rig.Chip.Memory.Programs);
    }

    [Fact]
    public void An_erase_of_everything_can_be_stopped()
    {
        using var rig = new Rig("W25Q64BV");
        Assert.Equal(MiB, Assert.Throws<FlashCanceledException>(() => rig.Flash.Erase(0, 8 * MiB, (done, _) => done < MiB - (64 * KiB))).BytesDone);
    }
}
