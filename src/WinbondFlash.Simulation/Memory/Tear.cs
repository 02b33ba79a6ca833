namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// Decides what an interrupted operation did to each bit that it should have changed. Independent throws per bit
    /// would almost never give the shapes that break storage code (nothing visible, all but one bit, a header
    /// standing over ruined data), so a shape is chosen first. It splits the bits in two, and each side gets a fate.
    /// </summary>
    internal sealed class Tear
    {
        private const int AllBits = byte.MaxValue;
        private const int ShortRun = 64;

        private readonly Dice _dice;
        private Shape _shape;
        private Fate _inside;
        private Fate _outside;
        private int _point;

        public Tear(Dice dice) => _dice = dice;

        private enum Shape
        {
            Whole,
            Prefix,
            ShortPrefix,
            OneBit,
            Sparse,
            Half,
            AnyMix,
        }

        private enum Fate
        {
            Untouched,
            Changed,
            Unstable,
        }

        /// <summary>The bits of the latest byte that reached their new value.</summary>
        public int Changed { get; private set; }

        /// <summary>The bits of the latest byte that were caught halfway.</summary>
        public int Unstable { get; private set; }

        /// <summary>Chooses the shape for an operation that should change bits in <paramref name="bytes"/> bytes.</summary>
        public void Begin(int bytes, bool unstableBits)
        {
            int fates = unstableBits ? 3 : 2;
            int inside = _dice.Below(fates);
            _inside = (Fate)inside;
            _outside = (Fate)((inside + 1 + _dice.Below(fates - 1)) % fates);
            _shape = (Shape)_dice.Below((int)(unstableBits ? Shape.AnyMix : Shape.Half) + 1);
            _point = _dice.Below(_shape == Shape.ShortPrefix && bytes > ShortRun ? ShortRun : bytes > 0 ? bytes : 1);
        }

        /// <summary>Settles the next byte, in which the operation should change <paramref name="bits"/> (not 0).</summary>
        public void Next(int bits)
        {
            if (_shape == Shape.AnyMix)
            {
                Changed = bits & _dice.Byte();
                Unstable = bits & ~Changed & _dice.Byte();
                return;
            }

            int inside = bits & Inside(bits);
            int outside = bits & ~inside;
            Changed = (_inside == Fate.Changed ? inside : 0) | (_outside == Fate.Changed ? outside : 0);
            Unstable = (_inside == Fate.Unstable ? inside : 0) | (_outside == Fate.Unstable ? outside : 0);
            _point--;
        }

        private int Inside(int bits) => _shape switch
        {
            Shape.Whole => AllBits,
            Shape.OneBit => _point == 0 ? OneOf(bits) : 0,
            Shape.Sparse => _dice.Below(16) == 0 ? OneOf(bits) : 0,
            Shape.Half => _dice.Byte(),
            _ => _point > 0 ? AllBits : _point == 0 ? _dice.Byte() : 0,
        };

        private int OneOf(int bits)
        {
            int bit = _dice.Below(8);
            while ((bits & (1 << bit)) == 0)
            {
                bit = (bit + 1) % 8;
            }

            return 1 << bit;
        }
    }
}
