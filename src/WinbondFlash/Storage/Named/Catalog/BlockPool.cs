using System.Collections;

namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>
    /// Hands out the blocks that neither the table nor an open change has, the lowest first.
    /// </summary>
    internal sealed class BlockPool
    {
        /// <summary>
        /// No change that takes room may leave fewer blocks unused. A rename needs them, also in a full store: for a
        /// descriptor, and for a block and a list if a longer name displaces the tail. Any change may borrow them.
        /// </summary>
        public const int Reserve = 3;

        /// <summary>What such a rename must leave, so that any other still finds a block for its descriptor.</summary>
        public const int ReserveAfterRename = 1;

        /// <summary>
        /// With so many free blocks, a time can displace a tail and the commit is still sure to fit: the tail, two
        /// lists, the descriptor and the reserve.
        /// </summary>
        public const int RoomForTime = 4 + Reserve;

        private readonly int _first;
        private readonly int _end;
        private readonly ArrayList _claims = new ArrayList();
        private BlockSet _used;
        private int _searchFrom;

        // Free blocks may hold data that the block store still copies: after a mount, and after an abandoned change.
        private bool _hasLeftovers = true;

        public BlockPool(int first, int end, BlockSet used)
        {
            _searchFrom = _first = first;
            _end = end;
            _used = used;
        }

        /// <summary>The blocks that the table does not have, claimed or not.</summary>
        public int UnusedCount => _end - _first - _used.Count;

        public int FreeCount
        {
            get
            {
                DropReleased();
                int free = UnusedCount;
                for (int index = 0; index < _claims.Count; index++)
                {
                    free -= ((Claim)_claims[index]!).Blocks.Count;
                }

                return free;
            }
        }

        /// <summary>
        /// How many more blocks would have to be free for a change that takes so many and then frees so many. One that
        /// takes more than it frees must leave a reserve.
        /// </summary>
        public static long CountMissing(long free, long taken, long freed, int reserve)
        {
            long needed = taken + (taken > freed && reserve > freed ? reserve - freed : 0);
            return needed > free ? needed - free : 0;
        }

        public static StorageException Full(long neededBytes, long missingBytes)
        {
            const string Text =
                "There is no room for this, and nothing was changed. It needs at least {0} bytes, and {1} more " +
                "must be free. Remove something first: an old value needs its room until the new one is stored.";
            return new StorageException(StorageError.Full, Check.Text(Text, neededBytes, missingBytes));
        }

        public Claim NewClaim(bool[] ended)
        {
            var claim = new Claim(_end, ended);
            _claims.Add(claim);
            return claim;
        }

        /// <summary>
        /// Adds the lowest free block to a claim. <see cref="FreeCount"/> must have shown that there is one.
        /// </summary>
        public int Take(Claim claim)
        {
            // Another thread may have released this very claim during its commit.
            int block = _used.NextAbsent(_searchFrom);
            while (claim.Blocks.Contains(block) || IsClaimed(block))
            {
                block = _used.NextAbsent(block + 1);
            }

            claim.Blocks.Add(block);
            _searchFrom = block + 1;
            return block;
        }

        /// <summary>Frees so many blocks for a rename, by ending open changes that hold them, latest first.</summary>
        /// <exception cref="StorageException">That would not be enough, so none is ended.</exception>
        public void RequireForRename(int blocks, int blockSize)
        {
            if (blocks > UnusedCount)
            {
                const string Text =
                    "The longer name takes room, and earlier renames have used what a full store keeps for that. " +
                    "Nothing was changed. It needs {0} bytes, and {1} more must be free. A name that is no longer " +
                    "than the old one always fits.";
                throw new StorageException(
                    StorageError.Full, Check.Text(Text, blocks * blockSize, (blocks - UnusedCount) * blockSize));
            }

            while (FreeCount < blocks)
            {
                ((Claim)_claims[_claims.Count - 1]!).Revoke();
            }
        }

        public void GiveBack(Claim claim, int block)
        {
            claim.Blocks.Remove(block);
            _searchFrom = _first;
        }

        public BlockSet ListFree()
        {
            DropReleased();
            var free = new BlockSet(_end);
            for (int block = _first; block < _end; block++)
            {
                if (!_used.Contains(block) && !IsClaimed(block))
                {
                    free.Add(block);
                }
            }

            return free;
        }

        /// <summary>Not during a commit, whose claim another thread may release.</summary>
        public void DiscardLeftovers(RootedStore store)
        {
            DropReleased();
            if (_hasLeftovers)
            {
                BlockSet held = _used.Copy();
                for (int index = 0; index < _claims.Count; index++)
                {
                    held.AddAll(((Claim)_claims[index]!).Blocks);
                }

                store.DiscardAllBut(held, _first);
                _hasLeftovers = false;
            }
        }

        /// <summary>Follows the switch to a new table, which has the blocks of a claim, if there was one.</summary>
        public void Adopt(BlockSet used, Claim? claim)
        {
            if (claim != null)
            {
                _claims.Remove(claim);
            }

            _used = used;
            _searchFrom = _first;
        }

        private void DropReleased()
        {
            for (int index = _claims.Count - 1; index >= 0; index--)
            {
                if (((Claim)_claims[index]!).IsReleased)
                {
                    _hasLeftovers = true;
                    _searchFrom = _first;
                    _claims.RemoveAt(index);
                }
            }
        }

        private bool IsClaimed(int block)
        {
            for (int index = 0; index < _claims.Count; index++)
            {
                if (((Claim)_claims[index]!).Blocks.Contains(block))
                {
                    return true;
                }
            }

            return false;
        }
    }
}
