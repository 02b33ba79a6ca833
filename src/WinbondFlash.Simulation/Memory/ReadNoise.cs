namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>Flips each bit that is read with the same chance, whatever happens to the others.</summary>
    internal sealed class ReadNoise
    {
        private const int GapBits = 40;

        // Dice of its own, so that noise does not change how a later cut tears.
        private readonly Dice _dice = new Dice();
        private double _chance;
        private long _goodBitsLeft;

        public double Chance
        {
            get => _chance;
            set
            {
                _chance = value;
                _goodBitsLeft = value > 0 ? ThrowGap() : 0;
            }
        }

        public void Seed(int seed)
        {
            _dice.Seed(seed);
            Chance = _chance;
        }

        public void Spoil(byte[] buffer, int offset, int count)
        {
            if (_chance == 0)
            {
                return;
            }

            long bits = 8L * count;
            for (; _goodBitsLeft < bits; _goodBitsLeft += 1 + ThrowGap())
            {
                buffer[offset + (int)(_goodBitsLeft / 8)] ^= (byte)(1 << (int)(_goodBitsLeft % 8));
            }

            _goodBitsLeft -= bits;
        }

        /// <summary>
        /// The good bits before the next bad one: the most whose joint chance is at least a random number. A throw for
        /// each bit would be too slow, and nanoFramework's core has no logarithm.
        /// </summary>
        private long ThrowGap()
        {
            double[] allGood = new double[GapBits];
            allGood[0] = 1 - _chance;
            for (int bit = 1; bit < GapBits; bit++)
            {
                allGood[bit] = allGood[bit - 1] * allGood[bit - 1];
            }

            double least = (_dice.Below(int.MaxValue) + 1.0) / int.MaxValue;
            double chance = 1;
            long gap = 0;
            for (int bit = GapBits - 1; bit >= 0; bit--)
            {
                if (chance * allGood[bit] >= least)
                {
                    chance *= allGood[bit];
                    gap += 1L << bit;
                }
            }

            return gap;
        }
    }
}
