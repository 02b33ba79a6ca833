namespace WinbondFlash.Cli;

/// <summary>
/// A pipe or terminal that Ctrl-C gets out of. A read of an idle one cannot be cancelled, so it is abandoned.
/// </summary>
internal sealed class InterruptibleInput(Stream input, CancellationToken interrupt) : Stream
{
    private Memory<byte> _peeked;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Gives back the bytes that were read last, to be read again.</summary>
    public void Unread(byte[] bytes) => _peeked = bytes;

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (_peeked.IsEmpty)
        {
            return LocalFile.Await(() => input.Read(buffer, offset, count), interrupt);
        }

        count = Math.Min(count, _peeked.Length);
        _peeked[..count].CopyTo(buffer.AsMemory(offset));
        _peeked = _peeked[count..];
        return count;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        // Closing would wait for the abandoned read.
        if (!interrupt.IsCancellationRequested)
        {
            input.Dispose();
        }

        base.Dispose(disposing);
    }
}
