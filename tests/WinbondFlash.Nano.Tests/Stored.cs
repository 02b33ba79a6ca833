using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>Reads what a store or a log holds, in arrays of just its length.</summary>
    internal static class Stored
    {
        /// <summary>The block's bytes, or null if it has none.</summary>
        public static byte[] Block(BlockStore store, int block)
        {
            byte[] buffer = new byte[store.BlockSize];
            return store.TryRead(block, buffer, 0, out int count) ? Bytes.Slice(buffer, 0, count) : null;
        }

        /// <summary>What the tests append as the record with this number.</summary>
        public static byte[] Record(long sequence) => Bytes.Pattern(20 + (int)(sequence * 37 % 200), (int)sequence);

        public static void Append(RecordLog log)
        {
            long sequence = log.NextSequence;
            byte[] record = Record(sequence);
            Assert.AreEqual(sequence, log.Append(record, 0, record.Length));
        }

        /// <summary>Asserts that the log holds each record from <paramref name="first"/> to its end, and no more.</summary>
        public static void AssertRecords(RecordLog log, long first)
        {
            byte[] buffer = new byte[256];
            var cursor = log.ReadFrom(first);
            long sequence = first;
            while (cursor.TryRead(buffer, 0, out int count))
            {
                Bytes.AssertEqual(Record(sequence++), Bytes.Slice(buffer, 0, count));
            }

            Assert.AreEqual(log.NextSequence, sequence);
        }
    }
}
