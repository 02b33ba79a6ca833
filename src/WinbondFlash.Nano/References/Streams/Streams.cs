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
        public abstract bool CanRead { get; }

        public abstract bool CanSeek { get; }

        public abstract bool CanWrite { get; }

        public abstract long Length { get; }

        public abstract long Position { get; set; }

        public abstract int Read(SpanByte buffer);

        public abstract int Read(byte[] buffer, int offset, int count);

        public virtual extern int ReadByte();

        public abstract void Write(byte[] buffer, int offset, int count);

        public virtual extern void WriteByte(byte value);

        public abstract long Seek(long offset, SeekOrigin origin);

        public abstract void SetLength(long value);

        public abstract void Flush();

        public extern void CopyTo(Stream destination);

        public virtual extern void Close();

        public extern void Dispose();

        protected virtual extern void Dispose(bool disposing);
    }
}
