using System.Diagnostics;
using Iot.Device.WinbondFlash;

namespace WinbondFlash.Tests;

public class PlatformTests
{
    // A busy machine only makes a sleep longer, so this cannot fail by chance.
    [Theory]
    [InlineData(3)]
    [InlineData(300)]
    [InlineData(2500)]
    public void A_sleep_is_never_shorter_than_asked(int microseconds)
    {
        long start = Stopwatch.GetTimestamp();

        new SystemClock().Sleep(microseconds);

        Assert.True(Stopwatch.GetElapsedTime(start).TotalMicroseconds >= microseconds);
    }

    [Theory]
    [InlineData(2, 9, 0xCBF43926)]
    [InlineData(13, 0, 0)]
    public void The_checksum_is_the_standard_CRC_32(int offset, int count, uint expected) =>
        Assert.Equal(expected, new Checksum().Compute("--123456789--"u8.ToArray(), offset, count));
}
