namespace System.IO
{
    public enum SeekOrigin
    {
        Begin = 0,
        Current = 1,
        End = 2,
    }

    public abstract class Stream : MarshalByRefObject, IDisposable
    {
        ~Stream() => Dispose(false);

        public abstract bool CanRead { get; }

        public abstract bool CanSeek { get; }

        public abstract bool CanWrite { get; }

        public abstract long Length { get; }

        public abstract long Position { get; set; }

        public abstract int Read(SpanByte buffer);

        public abstract int Read(byte[] buffer, int offset, int count);

        public virtual int ReadByte() => Read(new byte[1], 0, 1);

        public abstract void Write(byte[] buffer, int offset, int count);

        public virtual void WriteByte(byte value) => Write(new[] { value }, 0, 1);

        public abstract long Seek(long offset, SeekOrigin origin);

        public abstract void SetLength(long value);

        public abstract void Flush();

        // It takes a buffer of 2 KiB.
        public void CopyTo(Stream destination) => destination.Write(null, 0, Read(null, 0, 0));

        public virtual void Close() => Dispose(true);

        public void Dispose() => Swallowed.Run(Close);

        protected virtual extern void Dispose(bool disposing);
    }

    public abstract class TextWriter : MarshalByRefObject, IDisposable
    {
        public virtual extern void WriteLine(string value);

        public virtual extern void Flush();

        public void Dispose() => Dispose(true);

        protected virtual extern void Dispose(bool disposing);
    }

    // It takes a buffer of 4 KiB. Its Flush writes that to the stream, and does not flush the stream.
    public class StreamWriter : TextWriter
    {
        public extern StreamWriter(Stream stream, bool leaveOpen = false);

        protected override void Dispose(bool disposing) => Swallowed.Run(Flush);
    }

    internal static class Swallowed
    {
        public static void Run(Action work)
        {
            try
            {
                work();
            }
            catch (Exception)
            {
                // Nobody hears of it.
            }
        }
    }
}
