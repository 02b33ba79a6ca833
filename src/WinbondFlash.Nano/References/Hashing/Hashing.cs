namespace System.IO.Hashing
{
    // Appending nothing resets it. A start or a length above 32,767 makes it read other memory.
    public class Crc32
    {
        public extern Crc32();

        public static extern uint HashToUInt32(SpanByte source);

        public extern void Reset();

        public extern void Append(byte[] source);

        public extern void Append(SpanByte source);

        public extern uint GetCurrentHashAsUInt32();
    }
}
