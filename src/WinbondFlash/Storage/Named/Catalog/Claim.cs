namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The unused blocks that one change has taken, and that no other may take until it is released.</summary>
    internal sealed class Claim
    {
        public Claim(int blockCount) => Blocks = new BlockSet(blockCount);

        public BlockSet Blocks { get; }

        public bool IsReleased { get; private set; }

        /// <summary>Needs no lock, and so no heap. The pool notices when it is next asked.</summary>
        public void Release() => IsReleased = true;
    }
}
