namespace WinbondFlash.Interop.Tests;

[Collection(StandInKernel.Collection)]
public class SpidevFlashBusTests
{
    private readonly List<string> _messages = [];

    [SkippableTheory]
    [InlineData("1-1-1", "06", 0, "out x1 06")]
    [InlineData("4-4-4", "FF FF FF FF FF", 0, "out x4 FFFFFFFFFF")]
    [InlineData("1-4-4", "77", 3, "out x1 77, out x4 FFFFFF")]
    [InlineData("1-1-1", "A3", 3, "out x1 A3FFFFFF")]
    public void A_frame_without_data_is_one_message(string lanes, string header, int dummyBytes, string expected)
    {
        using SpidevFlashBus bus = Open();
        bus.Send(lanes, header, dummyBytes: dummyBytes);
        Assert.Equal([expected], _messages);
    }

    [SkippableTheory]
    [InlineData("1-1-1", "0B 123456", 1, "out x1 0B123456, in x1 1, in x1 5")]
    [InlineData("1-1-2", "3B 123456", 1, "out x1 3B123456, in x2 2, in x2 5")]
    [InlineData("1-1-4", "6B 123456", 1, "out x1 6B123456, in x4 4, in x4 5")]
    [InlineData("1-2-2", "BB 123456 F0", 0, "out x1 BB, out x2 123456F0, in x2 5")]
    [InlineData("1-4-4", "EB 123456 F0", 2, "out x1 EB, out x4 123456F0, in x4 2, in x4 5")]
    [InlineData("4-4-4", "05", 0, "out x4 05, in x4 5")]
    public void A_read_lets_go_of_the_data_lines_for_its_dummy_clocks(string lanes, string header, int dummyBytes, string expected)
    {
        using SpidevFlashBus bus = Open();
        bus.Read(lanes, header, 5, dummyBytes);
        Assert.Equal([expected], _messages);
    }

    [SkippableFact]
    public void Only_the_named_part_of_the_array_is_sent_or_filled()
    {
        using SpidevFlashBus bus = Open();
        FlashFrame frame = Frames.Sending("1-1-4", "32 000100", [1, 2, 3, 4]);
        (frame.Offset, frame.Count) = (1, 2);
        bus.Transfer(frame);
        Assert.Equal(["out x1 32000100, out x4 0203"], _messages);

        frame.IsRead = true;
        bus.Transfer(frame);
        Assert.Equal([1, 0xA5, 0xA5, 4], frame.Data);
    }

    [SkippableTheory]
    [InlineData(1, 0u)]
    [InlineData(2, 0x500u)]
    [InlineData(4, 0xA00u)]
    public void The_mode_has_the_width_bits_of_the_lanes_and_no_others(int lanes, uint mode)
    {
        using SpidevFlashBus bus = Open(lanes);
        Assert.Equal(mode, StandInKernel.State.Mode);
        Assert.Equal(lanes, bus.Lanes);
    }

    [SkippableTheory]
    [InlineData(2, 0u)]
    [InlineData(4, 0u)]
    [InlineData(4, StandInKernel.DualWidths)]
    [InlineData(4, 0xC00u)]
    public void Widths_that_the_kernel_drops_are_refused_and_the_device_is_closed(int lanes, uint controllerWidths)
    {
        StandInKernel.Boot(Record, controllerWidths);
        var error = Assert.Throws<NotSupportedException>(() => new SpidevFlashBus(0, 0, lanes, 1_000_000));
        Assert.Contains($"/dev/spidev0.0 cannot both send and receive on {lanes} lanes", error.Message);
        Assert.False(StandInKernel.IsOpen);
    }

    [SkippableTheory]
    [InlineData(8u)]
    [InlineData(64u)]
    [InlineData(128u)]
    public void Frames_at_the_limits_fit_the_kernels_buffers(uint alignment)
    {
        using SpidevFlashBus bus = Open();
        StandInKernel.State.Alignment = alignment;
        bus.Read("1-4-4", "EB 123456 F0", bus.ReadLimit - 7, dummyBytes: 2);
        bus.Send("1-4-4", "38 123456", new byte[bus.WriteLimit - 4]);
        Assert.Equal(2, _messages.Count);
    }

    [SkippableFact]
    public void A_frame_of_4096_bytes_is_too_long_once_the_kernel_has_rounded_its_parts_up()
    {
        using SpidevFlashBus bus = Open();
        var error = Assert.Throws<IOException>(() => bus.Read("1-4-4", "EB 123456 F0", 4096 - 7, dummyBytes: 2));
        Assert.Contains("error 90", error.Message);
        Assert.Contains("bufsiz", error.Message);
    }

    [SkippableFact]
    public void A_missing_or_forbidden_device_says_what_to_do()
    {
        StandInKernel.Boot(Record);
        Assert.Matches("spidev1.2.*Enable SPI", Assert.Throws<IOException>(() => new SpidevFlashBus(1, 2, 1, 1_000_000)).Message);
        StandInKernel.State.OpenError = 13;
        Assert.Matches("spidev0.0.*group", Assert.Throws<IOException>(() => new SpidevFlashBus(0, 0, 1, 1_000_000)).Message);
    }

    [SkippableFact]
    public void A_frame_that_is_too_wide_or_leaves_its_array_never_reaches_the_kernel()
    {
        using SpidevFlashBus bus = Open(lanes: 2);
        Assert.ThrowsAny<ArgumentException>(() => bus.Read("1-1-4", "6B 000000", 1));
        foreach ((int offset, int count) in new[] { (-1, 1), (0, -1), (1, 4), (int.MaxValue, 2) })
        {
            FlashFrame frame = Frames.Reading("1-1-1", "03 000000", 4);
            (frame.Offset, frame.Count) = (offset, count);
            Assert.ThrowsAny<ArgumentException>(() => bus.Transfer(frame));
        }

        Assert.ThrowsAny<ArgumentException>(() => bus.Read("1-1-1", "0B 000000", 1, dummyBytes: 1000));
        Assert.Empty(_messages);
    }

    [Theory]
    [InlineData(-1, 0, 1, 1000)]
    [InlineData(0, -1, 1, 1000)]
    [InlineData(0, 0, 3, 1000)]
    [InlineData(0, 0, 8, 1000)]
    [InlineData(0, 0, 1, 0)]
    public void Wrong_settings_are_refused(int busId, int chipSelectLine, int lanes, int clockFrequency) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new SpidevFlashBus(busId, chipSelectLine, lanes, clockFrequency));

    [SkippableFact]
    public void Disposing_closes_the_device()
    {
        SpidevFlashBus bus = Open();
        Assert.True(StandInKernel.IsOpen);
        bus.Dispose();
        bus.Dispose();
        Assert.False(StandInKernel.IsOpen);
        Assert.Throws<ObjectDisposedException>(() => bus.Send("1-1-1", "06"));
    }

    [SkippableFact]
    public void A_frame_allocates_nothing()
    {
        StandInKernel.Boot(_ => { }, StandInKernel.AllWidths);
        using var bus = new SpidevFlashBus(0, 0, 4, 1_000_000);
        FlashFrame frame = Frames.Reading("1-4-4", "EB 123456 F0", 256, dummyBytes: 2);
        bus.Transfer(frame);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 100; i++)
        {
            bus.Transfer(frame);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private SpidevFlashBus Open(int lanes = 4)
    {
        StandInKernel.Boot(Record, StandInKernel.AllWidths);
        return new SpidevFlashBus(0, 0, lanes, 25_000_000);
    }

    private void Record(ReadOnlySpan<StandInKernel.Transfer> message)
    {
        foreach (StandInKernel.Transfer transfer in message)
        {
            Assert.Equal(25_000_000, transfer.ClockFrequency);
            transfer.Received.Fill(0xA5);
        }

        _messages.Add(string.Join(", ", message.ToArray()));
    }
}
