namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>The unused blocks that one change has taken, and that no other may take until it has ended.</summary>
    internal sealed class Claim
    {
        private readonly bool[] _ended;

        /// <summary>The flag is <see cref="Change.Ended"/>.</summary>
        public Claim(int blockCount, bool[] ended)
        {
            Blocks = new BlockSet(blockCount);
            _ended = ended;
        }

        public BlockSet Blocks { get; }

        public bool IsReleased => _ended[0];

        /// <summary>A rename needed these blocks, and has ended the change.</summary>
        public bool IsRevoked { get; private set; }

        public void Revoke() => _ended[0] = IsRevoked = true;
    }
}
