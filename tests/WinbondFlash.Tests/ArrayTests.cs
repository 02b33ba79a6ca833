using System.Device.Spi;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using static WinbondFlash.Tests.Rig;

namespace WinbondFlash.Tests;

public class ArrayTests
{
    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void A_file_comes_back_through_a_SpiDevice_with_no_settings_at_all(string part)
    {
        var chip = new SimulatedChip(part) { TransferLimit = 4096 };
        byte[] file = File.ReadAllBytes(typeof(SpiFlash).Assembly.Location);
        using (SpiFlash flash = SpiFlash.Detect(chip.CreateSpiDevice()))
        {
            flash.Write(flash.Capacity - file.Length, file, 0, file.Length);
        }

        using SpiFlash again = SpiFlash.Detect(chip.CreateSpiDevice());
        var back = new byte[file.Length];
        again.Read(again.Capacity - file.Length, back, 0, back.Length);
        AssertSame(file, back);
        Assert.Empty(chip.Violations);
    }

    [Theory]
    [InlineData("W25Q256FV", 16 * MiB)]
    [InlineData("W25M512JV", 16 * MiB)]
    [InlineData("W25M512JV", 32 * MiB)]
    [InlineData("W25M512JV", 48 * MiB)]
    public void Each_call_across_a_boundary_leaves_the_chip_fit_for_a_boot_rom(string part, int line)
    {
        using var rig = new Rig(part);
        byte[] data = RandomBytes(1000);
        rig.Poke(line - (32 * KiB), new byte[64 * KiB]);
        rig.Flash.Erase(line - (32 * KiB), 64 * KiB);
        rig.AssertFitForBootRom();
        rig.Flash.Program(line - 333, data, 0, data.Length);
        rig.AssertFitForBootRom();
        AssertSame(data, rig.Read(line - 333, data.Length));
        rig.AssertFitForBootRom();
        AssertSame(data, rig.Peek(line - 333, data.Length));
        Assert.Equal(2, rig.Count(0x52));
        Assert.Empty(rig.Chip.Ignored);
    }

    [Fact]
    public void Erase_takes_the_largest_units_that_stay_inside_the_range()
    {
        using var rig = new Rig("W25Q64BV");
        rig.Poke(0, new byte[256 * KiB]);
        rig.Flash.Erase(28 * KiB, 140 * KiB);
        Assert.Equal((3, 2, 1), (rig.Count(0x20), rig.Count(0x52), rig.Count(0xD8)));
        AssertSame([0, .. Filled(140 * KiB, 0xFF), 0], rig.Peek((28 * KiB) - 1, (140 * KiB) + 2));
    }

    [Theory]
    [InlineData("W25Q80JV", 1, 0)]
    [InlineData("W25Q64BV", 1, 0)]
    [InlineData("W25Q256FV", 0, 512)]
    public void Erasing_everything_uses_chip_erase_only_where_it_is_quicker(string part, int chipErases, int blockErases)
    {
        using var rig = new Rig(part);
        rig.Flash.Erase(0, rig.Flash.Capacity);
        Assert.Equal((chipErases, blockErases), (rig.Count(0xC7), rig.Count(0xD8)));
    }

    [Theory]
    [MemberData(nameof(Parts), MemberType = typeof(Rig))]
    public void EraseChip_wipes_every_die(string part)
    {
        using Rig rig = Named(part);
        int last = rig.Flash.Capacity - 1;
        rig.Poke(0, [0]);
        rig.Poke(last, [0]);
        rig.Flash.EraseChip();
        Assert.Equal((255, 255, rig.Chip.DieCount), (rig.Peek(0, 1)[0], rig.Peek(last, 1)[0], rig.Count(0xC7)));
    }

    [Fact]
    public void Wrong_arguments_are_refused_before_anything_is_sent()
    {
        using var rig = new Rig("W25Q80JV");
        SpiFlash flash = rig.Flash;
        var bytes = new byte[16];
        long before = rig.Chip.BusBytes;
        Assert.Contains("0x0FFFFF", Assert.Throws<ArgumentOutOfRangeException>(() => flash.Read(MiB - 8, bytes, 0, 16)).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => flash.Program(-1, bytes, 0, 16));
        Assert.Throws<ArgumentOutOfRangeException>(() => flash.Write(int.MaxValue, bytes, 0, 16));
        Assert.Throws<ArgumentOutOfRangeException>(() => flash.Write(0, bytes, 1, 16));
        Assert.Throws<ArgumentOutOfRangeException>(() => flash.Verify(0, bytes, 0, -1));
        Assert.Throws<ArgumentNullException>(() => flash.Program(0, null, 0, 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => flash.Erase(MiB, 4096));
        Assert.Contains("4096", Assert.Throws<ArgumentException>(() => flash.Erase(100, 4096)).Message);
        Assert.Throws<ArgumentException>(() => flash.BeginErase(0, 100));
        Assert.Throws<ArgumentOutOfRangeException>(() => flash.ReadStatusRegister1(die: 1));
        Assert.Equal(before, rig.Chip.BusBytes);
    }

    [Fact]
    public void Empty_jobs_do_nothing_even_at_the_very_end()
    {
        using var rig = new Rig("W25M512JV");
        rig.Flash.Read(64 * MiB, [], 0, 0);
        rig.Flash.Program(64 * MiB, [], 0, 0);
        rig.Flash.Write(5, [], 0, 0);
        rig.Flash.Erase(4096, 0);
        rig.Flash.BeginErase(0, 0);
        Assert.False(rig.Flash.Poll());
        Assert.Equal(0, rig.Count(0x06));
    }

    [Fact]
    public void Verify_names_the_first_byte_that_differs()
    {
        using var rig = new Rig("W25Q40CL");
        byte[] data = rig.Poke(0x1000, RandomBytes(10_000));
        data[5000] ^= 1;
        data[6000] ^= 1;
        var e = Assert.Throws<FlashVerifyException>(() => rig.Flash.Verify(0x1000, data, 0, data.Length));
        Assert.Equal(0x2388, e.Address);
        Assert.Contains("0x002388", e.Message);
    }

    [Theory]
    [InlineData(33_000_000, 0x03)]
    [InlineData(34_000_000, 0x0B)]
    public void Read_Data_is_used_only_up_to_its_clock_limit(int clock, byte opcode)
    {
        using var rig = new Rig("W25Q64BV", clock: clock);
        AssertSame(rig.Poke(7, RandomBytes(50)), rig.Read(7, 50));
        Assert.Equal(1, rig.Count(opcode));
    }

    [Fact]
    public void A_transfer_limit_in_the_options_is_kept()
    {
        var chip = new SimulatedChip("W25Q256FV") { TransferLimit = 16 };
        using var flash = new W25Q256FV(chip.CreateSpiDevice(), new SpiFlashOptions { TransferLimit = 16, Clock = chip.Clock });
        byte[] data = RandomBytes(300);
        flash.Write(20 * MiB, data, 0, data.Length);
        flash.SecurityRegisters.Program(1, 0, data, 0, 256);
        Assert.Equal(32 * MiB, flash.ReadSfdp().Capacity);
        Assert.Equal((ulong)chip.GetDie().UniqueId, flash.ReadUniqueId());
        Assert.Empty(chip.Violations);
    }

    [Fact]
    public void Dispose_disposes_the_device_once_and_ends_all_use()
    {
        var device = new CountingDevice(new SimulatedChip("W25Q40CL").CreateSpiDevice());
        SpiFlash flash = SpiFlash.Detect(device);
        flash.Dispose();
        flash.Dispose();
        Assert.Equal(1, device.Disposals);
        Assert.Throws<ObjectDisposedException>(() => flash.Read(0, new byte[1], 0, 1));
    }

    [Fact]
    public void Threads_on_both_dies_do_not_disturb_each_other()
    {
        using var rig = new Rig("W25M512JV");
        rig.Chip.TimeScale = 0.02;
        SpiFlash flash = rig.Flash;
        Parallel.For(0, 4, quarter =>
        {
            for (int round = 0; round < 10; round++)
            {
                byte[] data = RandomBytes(5000, (quarter * 10) + round);
                flash.BeginErase((quarter * 16 * MiB) + MiB, 8192);
                flash.Write(quarter * 16 * MiB, data, 0, data.Length);
                flash.WaitUntilIdle();
                AssertSame(data, rig.Read(quarter * 16 * MiB, data.Length));
            }
        });
    }

    private sealed class CountingDevice(SpiDevice inner) : SpiDevice
    {
        public int Disposals { get; private set; }

        public override SpiConnectionSettings ConnectionSettings => inner.ConnectionSettings;

        public override void Read(Span<byte> buffer) => inner.Read(buffer);

        public override void Write(ReadOnlySpan<byte> buffer) => inner.Write(buffer);

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer) => inner.TransferFullDuplex(writeBuffer, readBuffer);

        protected override void Dispose(bool disposing)
        {
            Disposals++;
            base.Dispose(disposing);
        }
    }
}
