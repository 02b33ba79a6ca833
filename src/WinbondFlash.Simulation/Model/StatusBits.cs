namespace Iot.Device.WinbondFlash.Simulation
{
    /// <summary>
    /// The writable bits of a die's status registers as one number, S23 to S0: those in force, and the non-volatile
    /// cells behind them.
    /// </summary>
    internal sealed class StatusBits
    {
        public const int Busy = 1 << 0;
        public const int Wel = 1 << 1;
        public const int BpShift = 2;
        public const int S5 = 1 << 5;
        public const int S6 = 1 << 6;
        public const int Srp0 = 1 << 7;

        /// <summary>SRL on the JV parts.</summary>
        public const int Srp1 = 1 << 8;
        public const int Qe = 1 << 9;
        public const int Lb0 = 1 << 10;

        /// <summary>GigaDevice's bit for a suspended program, in the place of LB0.</summary>
        public const int Sus2 = 1 << 10;
        public const int Cmp = 1 << 14;
        public const int Sus = 1 << 15;
        public const int Ads = 1 << 16;
        public const int Adp = 1 << 17;
        public const int Wps = 1 << 18;
        public const int HoldRst = 1 << 23;
        public const int LockBits = 0b1111 * Lb0;

        private readonly Part _part;

        public StatusBits(Part part)
        {
            _part = part;
            Preset(part.FactoryStatus);
            int defined = _part.WritableStatus | Busy | Wel
                | (part.Has(Features.ProgramSuspend) ? Sus : 0)
                | (part.Has(Features.ExtendedAddress) ? Ads : 0);
            int registers = (1 << (part.Has(Features.StatusRegister3) ? 24 : 16)) - 1;
            Reserved = part.Dialect == Dialect.Winbond ? registers & ~defined : 0;
        }

        /// <summary>The bits of the part's registers to which its datasheet gives no meaning.</summary>
        public int Reserved { get; }

        public int InForce { get; private set; }

        public int NonVolatile { get; private set; }

        public bool StartsInFourByteMode => Has(Adp) && _part.Has(Features.FourByteMode);

        public bool Has(int bit) => (InForce & bit) != 0;

        public void Preset(int bits) => InForce = NonVolatile = bits & _part.WritableStatus;

        /// <summary>Writes the bits that <paramref name="mask"/> names. ADP has no volatile copy.</summary>
        public void Write(int bits, int mask, bool nonVolatile)
        {
            mask &= nonVolatile ? _part.WritableStatus : _part.WritableStatus & ~Adp;
            InForce = Merge(InForce, bits, mask);
            if (nonVolatile)
            {
                NonVolatile = Merge(NonVolatile, bits, mask);
            }
        }

        /// <summary>A reset drops the volatile values, but a lock-down lasts until the supply goes.</summary>
        public void Reset() => InForce = NonVolatile | (InForce & Srp1);

        /// <summary>SRP1 with SRP0 is for ever. Alone, and as SRL, it is a lock-down, which ends here.</summary>
        public void PowerUp() =>
            Preset((NonVolatile & Srp0) == 0 || _part.Has(Features.Srl) ? NonVolatile & ~Srp1 : NonVolatile);

        private int Merge(int old, int bits, int mask) => (old & ~mask) | (bits & mask) | (old & _part.OneTimeStatus);
    }
}
