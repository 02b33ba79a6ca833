using System.Buffers;

namespace WinbondFlash.Cli;

/// <summary>
/// SPI mode 0 on the serial engine of an FT232H, FT2232H or FT4232H. A USB write returns before the engine has clocked
/// it out, and the driver's waits start when a frame returns. So every frame asks for a reply, even a write.
/// </summary>
internal sealed class FtdiMpsseBus : IFlashBus
{
    private const int FastestClock = 30_000_000;
    private const int LargestDivisor = 1 << 16;

    // Pins D0, D1 and D3. D2, the chip's DO, stays an input.
    private const byte ClockPin = 0x01;
    private const byte DataOutPin = 0x02;
    private const byte SelectPin = 0x08;
    private const byte Outputs = ClockPin | DataOutPin | SelectPin;

    // The engine's commands.
    private const byte SendOnFallingEdge = 0x11;
    private const byte ReceiveOnRisingEdge = 0x20;
    private const byte SetPins = 0x80;
    private const byte NoLoopback = 0x85;
    private const byte SetDivisor = 0x86;
    private const byte ReplyNow = 0x87;
    private const byte NoPrescaler = 0x8A;
    private const byte NoThirdPhase = 0x8D;
    private const byte NoAdaptiveClock = 0x97;
    private const byte NoSuchCommand = 0xAA;
    private const byte Refusal = 0xFA;

    private readonly FtdiChannel _channel;
    private readonly ArrayBufferWriter<byte> _request = new();
    private readonly byte[] _reply;
    private string? _failure;
    private bool _disposed;

    /// <summary>Takes over <paramref name="channel"/>, also if this fails.</summary>
    public FtdiMpsseBus(FtdiChannel channel, int clockFrequency)
    {
        _channel = channel;

        // Rounded up, so that the clock is never faster than asked.
        int divisor = Math.Min(((FastestClock - 1) / clockFrequency) + 1, LargestDivisor);
        ClockFrequency = FastestClock / divisor;
        _reply = new byte[ReadLimit + EndMark.Length];
        try
        {
            channel.StartMpsse();
            _request.Write([NoPrescaler, NoAdaptiveClock, NoThirdPhase, NoLoopback]);
            AppendCounted(SetDivisor, divisor);
            _request.Write([SetPins, SelectPin, Outputs]);
            Exchange([]);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Lanes => 1;

    public int ClockFrequency { get; }

    public int ReadLimit => FtdiAdapter.TransferLimit(ClockFrequency);

    public int WriteLimit => ReadLimit;

    /// <summary>Replies have no framing, so each is made to end with the refusal of a command that does not exist.</summary>
    private static ReadOnlySpan<byte> EndMark => [Refusal, NoSuchCommand];

    public void Transfer(FlashFrame frame)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_failure is not null)
        {
            throw new IOException(_failure);
        }

        Span<byte> data = frame.Count == 0 ? [] : frame.Data.AsSpan(frame.Offset, frame.Count);
        Span<byte> received = frame.IsRead ? data : [];
        Compose(frame, data[received.Length..], received.Length);
        try
        {
            Exchange(received);
        }
        catch (IOException e)
        {
            // What is missing may yet come, and would pass for the next reply.
            _failure = e.Message;
            throw;
        }
    }

    /// <summary>Makes every pin an input, so that a board can use its chip again, and closes the channel.</summary>
    public void Dispose()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        try
        {
            if (_failure is not null)
            {
                // The engine may be waiting for the rest of a frame, and would send our command to the chip as data.
                _channel.StartMpsse();
            }

            // The engine is left on: without it the channel is a serial port, which drives these pins.
            _request.ResetWrittenCount();
            _request.Write<byte>([SetPins, SelectPin, 0]);
            Exchange([]);
        }
        catch (IOException)
        {
            // The adapter has gone.
        }
        finally
        {
            _channel.Dispose();
        }
    }

    private void Compose(FlashFrame frame, ReadOnlySpan<byte> sent, int receivedCount)
    {
        if ((frame.OpcodeLanes, frame.AddressLanes, frame.DataLanes) != (1, 1, 1))
        {
            throw new NotSupportedException("An FTDI adapter has one lane, and this frame needs more.");
        }

        int sentCount = frame.HeaderLength + frame.DummyBytes + sent.Length;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(sentCount + receivedCount, ReadLimit, "frame length");
        _request.ResetWrittenCount();
        _request.Write<byte>([SetPins, 0, Outputs]);
        AppendCounted(SendOnFallingEdge, sentCount);
        _request.Write(frame.Header.AsSpan(0, frame.HeaderLength));
        _request.GetSpan(frame.DummyBytes)[..frame.DummyBytes].Fill(byte.MaxValue);
        _request.Advance(frame.DummyBytes);
        _request.Write(sent);
        AppendCounted(ReceiveOnRisingEdge, receivedCount);
        _request.Write([SetPins, SelectPin, Outputs]);
    }

    /// <summary>The engine takes a number as one less, so it has no way to say none.</summary>
    private void AppendCounted(byte command, int count)
    {
        if (count > 0)
        {
            _request.Write([command, (byte)(count - 1), (byte)((count - 1) >> 8)]);
        }
    }

    private void Exchange(Span<byte> received)
    {
        _request.Write([NoSuchCommand, ReplyNow]);
        _channel.Write(_request.WrittenSpan);
        Span<byte> reply = _reply.AsSpan(0, received.Length + EndMark.Length);
        _channel.Read(reply);
        if (!reply.EndsWith(EndMark))
        {
            throw new IOException("The adapter's replies are out of step. Reconnect it and try again.");
        }

        reply[..received.Length].CopyTo(received);
    }
}
