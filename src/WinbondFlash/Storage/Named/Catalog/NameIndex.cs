using System;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Finds a descriptor by its name. A name's hash picks a bucket, which is a block of hints: a tag from the hash,
    /// and a block number. A hint counts only if the table has that block as a descriptor and the descriptor has that
    /// name. So a hint can be written before the switch and dropped after it, and a bucket that is damaged can be made
    /// again from the descriptors.
    /// </summary>
    internal sealed class NameIndex
    {
        private const int HintSize = 4;
        private const int BlockAt = 2;
        private const int TagMask = 0xFFFF;

        // A bucket that is not whole hints says that they could not be listed: every descriptor is a candidate.
        private const int UnlistedSize = 1;

        // Room for two and a half times as many hints as there are blocks, so that no bucket overflows by chance.
        private const int BucketBytesPerBlock = 10;

        private readonly RootedStore _store;
        private readonly Checksum _checksum = new Checksum();
        private readonly int _bucketCount;
        private bool _hasScanned;

        public NameIndex(RootedStore store)
        {
            _store = store;
            _bucketCount = CountBuckets(store.BlockSize, store.BlockCount);
        }

        /// <summary>The block after the last bucket.</summary>
        public int End => RootedStore.RootBlocks + _bucketCount;

        public static int CountBuckets(int blockSize, int blockCount) =>
            (blockCount * BucketBytesPerBlock / blockSize) + 1;

        /// <summary>Returns the entry with this name, else a damaged one that the name leads to, else null.</summary>
        public Entry? Find(byte[] name, BlockSet descriptors)
        {
            long hash = Hash(name);
            byte[]? hints = ReadHints(BucketOf(hash));
            if (hints == null)
            {
                _hasScanned = true;
                return Scan(name, descriptors, isMaybeUnlisted: true);
            }

            Entry? damaged = null;
            int tag = TagOf(hash);
            for (int at = 0; at < hints.Length; at += HintSize)
            {
                if (BitConverter.ToUInt16(hints, at) != tag
                    || !descriptors.Contains(BitConverter.ToUInt16(hints, at + BlockAt)))
                {
                    continue;
                }

                Entry entry = Entry.Read(_store, BitConverter.ToUInt16(hints, at + BlockAt));
                if (entry.IsDamaged)
                {
                    damaged = entry.Called(name);
                }
                else if (Bytes.AreEqual(entry.Name, name))
                {
                    return entry;
                }
            }

            return damaged ?? (Entry.MayStandIn(name) ? Scan(name, descriptors, isMaybeUnlisted: false) : null);
        }

        public int BucketOf(byte[] name) => BucketOf(Hash(name));

        /// <summary>Valid if the name has a hint to the block, else blank; damaged if its bucket cannot tell.</summary>
        public ReadState FindHint(byte[] name, int block)
        {
            long hash = Hash(name);
            byte[]? hints = ReadHints(BucketOf(hash));
            for (int at = 0; hints != null && at < hints.Length; at += HintSize)
            {
                if (BitConverter.ToUInt16(hints, at + BlockAt) == block
                    && BitConverter.ToUInt16(hints, at) == TagOf(hash))
                {
                    return ReadState.Valid;
                }
            }

            return hints == null ? ReadState.Damaged : ReadState.Blank;
        }

        /// <summary>
        /// Adds the hint for a descriptor, and drops those of the same bucket that lead to none of
        /// <paramref name="descriptors"/>.
        /// </summary>
        public void Add(byte[] name, int block, BlockSet descriptors)
        {
            long hash = Hash(name);
            int bucket = BucketOf(hash);
            byte[]? hints = ReadHints(bucket);
            byte[]? kept = hints == null ? null : Keep(hints, descriptors, except: block);
            byte[]? grown = kept == null ? null : With(kept, hash, block);
            _store.Write(bucket, grown ?? ListHints(bucket, descriptors));
        }

        /// <summary>Drops the hints of a name's bucket that lead to none of <paramref name="descriptors"/>.</summary>
        public void Tidy(byte[] name, BlockSet descriptors) => TidyBucket(BucketOf(Hash(name)), descriptors);

        /// <summary>The same for every bucket.</summary>
        public void TidyAll(BlockSet descriptors)
        {
            for (int bucket = RootedStore.RootBlocks; bucket < End; bucket++)
            {
                TidyBucket(bucket, descriptors);
            }
        }

        /// <summary>
        /// Makes a name's bucket again if a search has had to do without it. Otherwise it costs nothing.
        /// </summary>
        public void Mend(byte[] name, BlockSet descriptors)
        {
            if (_hasScanned)
            {
                Tidy(name, descriptors);
                _hasScanned = false;
            }
        }

        private static int TagOf(long hash) => (int)(hash & TagMask);

        private static byte[] Keep(byte[] hints, BlockSet descriptors, int except)
        {
            int size = 0;
            byte[] kept = new byte[hints.Length];
            for (int at = 0; at < hints.Length; at += HintSize)
            {
                int block = BitConverter.ToUInt16(hints, at + BlockAt);
                if (block != except && descriptors.Contains(block))
                {
                    Array.Copy(hints, at, kept, size, HintSize);
                    size += HintSize;
                }
            }

            return Bytes.Slice(kept, 0, size);
        }

        private void TidyBucket(int bucket, BlockSet descriptors)
        {
            byte[]? hints = ReadHints(bucket);
            byte[] kept = hints == null ? ListHints(bucket, descriptors) : Keep(hints, descriptors, BlockSet.None);
            if (hints == null || kept.Length < hints.Length)
            {
                _store.Write(bucket, kept);
            }
        }

        private long Hash(byte[] name) => _checksum.Compute(name, 0, name.Length);

        private int BucketOf(long hash) => RootedStore.RootBlocks + (int)((hash >> 16) % _bucketCount);

        /// <summary>Returns null if the bucket is damaged, or could not list its hints.</summary>
        private byte[]? ReadHints(int bucket)
        {
            byte[] buffer = new byte[_store.BlockSize];
            bool isDamaged = _store.Read(bucket, buffer, out int size) == ReadState.Damaged;
            return isDamaged || size % HintSize != 0 ? null : Bytes.Slice(buffer, 0, size);
        }

        /// <summary>Returns the hints and one more, or null if a bucket has no room for that.</summary>
        private byte[]? With(byte[] hints, long hash, int block)
        {
            if (hints.Length + HintSize > _store.BlockSize)
            {
                return null;
            }

            byte[] grown = new byte[hints.Length + HintSize];
            hints.CopyTo(grown, 0);
            Fields.Put16(grown, hints.Length, TagOf(hash));
            Fields.Put16(grown, hints.Length + BlockAt, block);
            return grown;
        }

        /// <summary>Makes a bucket from the descriptors themselves.</summary>
        private byte[] ListHints(int bucket, BlockSet descriptors)
        {
            byte[]? hints = new byte[0];
            for (int block = descriptors.Next(0);
                block != BlockSet.None && hints != null;
                block = descriptors.Next(block + 1))
            {
                Entry entry = Entry.Read(_store, block);
                long hash = Hash(entry.Name);
                if (entry.IsDamaged)
                {
                    hints = null;
                }
                else if (BucketOf(hash) == bucket)
                {
                    hints = With(hints, hash, block);
                }
            }

            return hints ?? new byte[UnlistedSize];
        }

        /// <summary>
        /// Reads every descriptor. Where no bucket shows that a name is absent, any damaged descriptor may have had it.
        /// </summary>
        private Entry? Scan(byte[] name, BlockSet descriptors, bool isMaybeUnlisted)
        {
            Entry? damaged = null;
            for (int block = descriptors.Next(0); block != BlockSet.None; block = descriptors.Next(block + 1))
            {
                Entry entry = Entry.Read(_store, block);
                if (Bytes.AreEqual(entry.Name, name))
                {
                    return entry;
                }

                damaged = entry.IsDamaged ? entry : damaged;
            }

            return damaged != null && isMaybeUnlisted ? throw damaged.Damage() : null;
        }
    }
}
