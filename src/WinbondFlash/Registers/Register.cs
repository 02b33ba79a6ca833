using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>A status byte with the part that it came from: what the three typed registers share. The default has no fields.</summary>
    internal readonly struct Register
    {
        public readonly Part? Part;
        public readonly int Value;

        private readonly int _present;

        public Register(Part part, int value, int present)
        {
            Part = part;
            Value = value;
            _present = present;
        }

        public int Get(int mask) => Value & _present & mask;

        public bool IsSet(int bit) => Get(bit) != 0;

        public Register With(int bit, bool set, string name) => With(bit, Bits.If(set, bit), name);

        public Register With(int mask, int bits, string name)
        {
            Part part = Part ?? throw new InvalidOperationException(Bits.NotFromTheChip);
            part.Require((mask & _present) != 0, name);
            return new Register(part, (Value & ~mask) | bits, _present);
        }

        /// <summary>The byte and each field that the part has. <paramref name="layout"/> names the bits from 7 down, as the datasheet draws them.</summary>
        public string Show(string layout)
        {
            string[] names = layout.Split(' ');
            string text = Value.ToString("X2") + "h";
            for (int bit = 7, mask = 0; bit >= 0; bit--)
            {
                mask |= _present & (1 << bit);
                if (mask != 0 && (bit == 0 || names[7 - bit] != names[8 - bit]))
                {
                    text = Check.Text("{0} {1}={2}", text, names[7 - bit], (Value & mask) >> bit);
                    mask = 0;
                }
            }

            return text;
        }
    }
}
