namespace WinbondFlash.Cli;

/// <summary>Standard input that Ctrl-C gets out of. A read of a terminal or an idle pipe cannot be cancelled, so it is abandoned.</summary>
internal sealed class InterruptibleInput(Stream input, CancellationToken interrupt) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) =>
        Task.Run(() => input.Read(buffer, offset, count), interrupt).WaitAsync(interrupt).GetAwaiter().GetResult();

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
