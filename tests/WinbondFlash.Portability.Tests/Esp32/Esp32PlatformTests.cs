using Iot.Device.WinbondFlash;
using Firmware = Iot.Device.WinbondFlash;

namespace WinbondFlash.Portability.Tests.Esp32;

// The model's time is static, so whatever reads it runs in one collection.
[Collection("ESP32")]
public class Esp32PlatformTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(40_000, 0)]
    [InlineData(32_767, 32_767)]
    [InlineData(32_768, 1)]
    [InlineData(65_536, 512)]
    [InlineData(0, 32_768)]
    [InlineData(0, 80_000)]
    [InlineData(3, 70_001)]
    public void The_checksum_is_right_at_any_offset_and_length(int offset, int count)
    {
        byte[] data = new byte[80_000];
        new Random(1).NextBytes(data);

        Assert.Equal(System.IO.Hashing.Crc32.HashToUInt32(data.AsSpan(offset, count)), new Checksum().Compute(data, offset, count));
    }

    [Theory]
    [InlineData(24)]
    [InlineData(25)]
    [InlineData(256)]
    public void One_cleared_bit_anywhere_is_not_blank_even_after_a_blank_run_of_that_length(int count)
    {
        byte[] data = [0, .. Enumerable.Repeat((byte)0xFF, count), 0];
        for (int at = 1; at <= count; at++)
        {
            Assert.True(Comparison.IsBlank(data, 1, count));
            data[at] = 0xEF;
            Assert.False(Comparison.IsBlank(data, 1, count));
            data[at] = 0xFF;
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(200)]
    [InlineData(3000)]
    [InlineData(9999)]
    public void A_wait_below_a_tick_is_spun_and_takes_about_as_long_as_asked(int microseconds)
    {
        int sleeps = Firmware.Thread.Sleeps;

        Assert.InRange(Time(microseconds, phase: 0), microseconds, (microseconds * 1.3) + 30);
        Assert.Equal(sleeps, Firmware.Thread.Sleeps);
    }

    [Theory]
    [InlineData(10_000, 0)]
    [InlineData(10_000, 9_900)]
    [InlineData(39_999, 9_900)]
    public void A_long_wait_gives_up_the_processor_and_is_never_short_wherever_in_a_tick_it_starts(int microseconds, int phase)
    {
        int sleeps = Firmware.Thread.Sleeps;

        Assert.InRange(Time(microseconds, phase), microseconds, microseconds + (2 * Firmware.Environment.TickMicroseconds));
        Assert.Equal(sleeps + 1, Firmware.Thread.Sleeps);
    }

    [Fact]
    public void A_pause_between_the_polls_of_an_erase_gives_up_the_processor_however_short()
    {
        int sleeps = Firmware.Thread.Sleeps;

        new SystemClock().SleepAbout(175);

        Assert.Equal(sleeps + 1, Firmware.Thread.Sleeps);
    }

    [Fact]
    public void The_clock_follows_the_uptime_past_32_bits_of_milliseconds()
    {
        const long SixtyDays = 60L * 24 * 3600 * 1_000_000;
        var clock = new SystemClock();
        long before = clock.Microseconds;

        Firmware.Environment.TrueMicroseconds += SixtyDays;

        Assert.InRange(clock.Microseconds - before, SixtyDays, SixtyDays + Firmware.Environment.TickMicroseconds);
    }

    private static long Time(int microseconds, int phase)
    {
        const int Tick = Firmware.Environment.TickMicroseconds;
        var clock = new SystemClock();

        // The first such wait also times the spin loop.
        clock.Sleep(100);
        long start = Firmware.Environment.TrueMicroseconds = (((Firmware.Environment.TrueMicroseconds / Tick) + 1) * Tick) + phase;
        clock.Sleep(microseconds);
        return Firmware.Environment.TrueMicroseconds - start;
    }
}
