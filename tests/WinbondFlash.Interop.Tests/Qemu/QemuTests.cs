namespace WinbondFlash.Interop.Tests;

/// <summary>
/// The driver on chip models that others wrote. Each starts full of noise, and reads and writes are compared with
/// QEMU's backing file, so an address that is wrong in the same way both times does not go unseen.
/// </summary>
public sealed class QemuTests : IDisposable
{
    private const int MiB = 1 << 20;

    private readonly string _file = Path.GetTempFileName();
    private QemuBus _bus;

    // Above 50 MHz the driver must use the fast reads, which have a dummy byte.
    [SkippableTheory]
    [InlineData("w25q80bl", 1, 20)]
    [InlineData("w25q64", 8, 20)]
    [InlineData("w25q64", 8, 60)]
    [InlineData("w25q256", 32, 20)]
    [InlineData("w25q256", 32, 60)]
    [InlineData("w25q512jv", 64, 20)]
    [InlineData("w25q512jv", 64, 60)]
    [InlineData("mx25l25635f", 32, 20)]
    [InlineData("n25q256a", 32, 20)]
    public void A_detected_chip_is_read_written_and_erased_at_the_right_addresses(string model, int mebibytes, int megahertz)
    {
        byte[] expected = Start(model, mebibytes, megahertz);
        using (SpiFlash flash = Detect())
        {
            Assert.Equal(expected.Length, flash.Capacity);

            // Around the middle, which is the 16 MiB line of a 32 MiB chip; near both ends; and on each 16 MiB line.
            int[] places = [expected.Length / 2, expected.Length - 0x20000, 0x20000, .. Enumerable.Range(1, (mebibytes - 1) / 16).Select(line => line * 16 * MiB)];
            foreach (int place in places.Distinct())
            {
                AssertReads(flash, expected, place - 3001, 7000);

                byte[] data = Frames.Noise(5000, seed: place);
                flash.Write(place - 2345, data, 0, data.Length);
                data.CopyTo(expected, place - 2345);

                // A sector, a 32 KiB block and a 64 KiB block.
                flash.Erase(place + 0x7000, 0x19000);
                expected.AsSpan(place + 0x7000, 0x19000).Fill(0xFF);

                flash.Program(place + 0x1FE01, data, 7, 511);
                data.AsSpan(7, 511).CopyTo(expected.AsSpan(place + 0x1FE01));
                AssertReads(flash, expected, place + 0x1FD00, 0x300);
            }

            AssertReads(flash, expected, expected.Length - 100, 100);
        }

        // A boot ROM's read, with three address bytes, finds the start of the chip.
        Assert.Equal(expected[0x123..0x133], _bus.Read("1-1-1", "03 000123", 16));
        AssertBackingFile(expected);
    }

    [SkippableFact]
    public void Chip_erase_blanks_the_whole_chip()
    {
        byte[] expected = Start("w25q80bl", 1, 20);
        using (SpiFlash flash = Detect())
        {
            flash.EraseChip();
        }

        Array.Fill(expected, byte.MaxValue);
        AssertBackingFile(expected);
    }

    public void Dispose()
    {
        _bus?.Stop();
        File.Delete(_file);
    }

    private static void AssertReads(SpiFlash flash, byte[] expected, int address, int count)
    {
        byte[] read = new byte[count];
        flash.Read(address, read, 0, count);
        Assert.Equal(expected[address..(address + count)], read);
    }

    private byte[] Start(string model, int mebibytes, int megahertz)
    {
        // A prime period, so that no two sectors hold the same bytes.
        byte[] period = Frames.Noise(1_000_003);
        byte[] contents = new byte[mebibytes * MiB];
        for (int at = 0; at < contents.Length; at += period.Length)
        {
            Array.Copy(period, 0, contents, at, Math.Min(period.Length, contents.Length - at));
        }

        File.WriteAllBytes(_file, contents);
        _bus = new QemuBus(model, _file) { ClockFrequency = megahertz * 1_000_000 };
        return contents;
    }

    private SpiFlash Detect() => SpiFlash.Detect(_bus, new SpiFlashOptions { Clock = new InstantClock() });

    private void AssertBackingFile(byte[] expected)
    {
        _bus.Stop();
        int same = expected.AsSpan().CommonPrefixLength(File.ReadAllBytes(_file));
        Assert.True(same == expected.Length, $"QEMU's chip differs at 0x{same:X}.");
    }

    /// <summary>QEMU's chips are never busy, so there is nothing to wait for.</summary>
    private sealed class InstantClock : IFlashClock
    {
        public long Microseconds { get; private set; }

        public void Sleep(int microseconds) => Microseconds += microseconds;
    }
}
