using System.Device.Spi;

namespace WinbondFlash.Tests;

/// <summary>Keeps the bytes of its last call, and answers the nth byte of a call with n modulo 251.</summary>
internal sealed class RecordingSpiDevice(SpiConnectionSettings settings = null) : SpiDevice
{
    private readonly byte[] _sent = new byte[100_000];
    private int _length;

    public override SpiConnectionSettings ConnectionSettings { get; } = settings ?? new(0, 0);

    public int Calls { get; private set; }

    public bool IsDisposed { get; private set; }

    public byte[] Sent => _sent[.._length];

    public static byte[] Answer(int start, int count) => [.. Enumerable.Range(start, count).Select(index => (byte)(index % 251))];

    public override void Read(Span<byte> buffer) => throw new InvalidOperationException("A read with no instruction before it.");

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        Calls++;
        buffer.CopyTo(_sent);
        _length = buffer.Length;
    }

    public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        if (writeBuffer.Length != readBuffer.Length)
        {
            throw new ArgumentException("The buffers differ in length.");
        }

        Write(writeBuffer);
        for (int i = 0; i < readBuffer.Length; i++)
        {
            readBuffer[i] = (byte)(i % 251);
        }
    }

    protected override void Dispose(bool disposing)
    {
        IsDisposed = true;
        base.Dispose(disposing);
    }
}
