namespace Iot.Device.WinbondFlash
{
    /// <summary>Owns what we know of a die's status registers, and of the range that they protect.</summary>
    internal sealed class DieStatus
    {
        private readonly Die _die;

        public DieStatus(Die die) => _die = die;

        /// <summary>The three registers as last read, laid out as in <see cref="Bits"/>.</summary>
        public int Word { get; private set; }

        /// <summary>
        /// The registers whose volatile copy this driver has changed, so that reading hides what is stored.
        /// </summary>
        public int Shadowed { get; private set; }

        public int ProtectedStart { get; private set; }

        public int ProtectedEnd { get; private set; }

        /// <summary>The chip takes quad instructions, whatever the bus has.</summary>
        public bool IsQuadEnabled => !_die.Part.Has(Traits.QuadEnableBit) || IsSet(Bits.QE);

        public bool CanUseQuad => _die.Link.Lanes == 4 && _die.Part.Has(FlashFeatures.Quad) && IsQuadEnabled;

        public bool IsSet(int bits) => (Word & bits) != 0;

        public bool RangeTouches(int start, int end) => start < ProtectedEnd && end > ProtectedStart;

        /// <summary>Reads the registers of a die that is being initialized.</summary>
        public void Load() => Update(Read());

        /// <summary>Reads the registers again, and makes sure that they are this die's.</summary>
        public void Refresh()
        {
            int word = Read();
            if (_die.Part.Has(FlashFeatures.FourByteMode))
            {
                _die.Addressing.NoteStatus(word);
            }

            if (!_die.IsWorking)
            {
                _die.CheckSelected();
            }

            Update(word);
        }

        /// <summary>Throws if a reset has cleared a volatile QE, as the chip then ignores quad reads.</summary>
        public void CheckQuadEnabled()
        {
            if (!CanUseQuad || !IsSet(Bits.QE))
            {
                return;
            }

            if ((ReadRegister2() & Bits.QE) == 0)
            {
                throw _die.Link.SuspectReset("loses its volatile QE bit");
            }
        }

        /// <summary>Reads SUS. Without that bit we assume so: a resume with nothing to resume is ignored.</summary>
        public bool ReadMayBeSuspended() => !_die.Part.Has(Traits.SuspendBit) || (ReadRegister2() & Bits.SUS) != 0;

        public void NoteVolatileWrite(int registers) => Shadowed |= registers;

        public void NoteStored(int registers) => Shadowed &= ~registers;

        /// <summary>A reset has loaded every volatile copy from what is stored.</summary>
        public void NoteReset() => Shadowed = 0;

        private int ReadRegister2() => _die.Link.Read(Opcode.ReadStatus2) << 8;

        /// <summary>
        /// The smallest chips of these makers have no register 2. FFh is therefore taken for 0, and not for CMP=1.
        /// </summary>
        private int ReadGuessedRegister2()
        {
            int status = _die.Part.Scheme == ProtectionScheme.LikeW25Q ? ReadRegister2() : 0;
            return status == Bits.Register2 ? 0 : status;
        }

        private int Read()
        {
            Link link = _die.Link;
            Part part = _die.Part;
            int status1 = link.Read(Opcode.ReadStatus1);
            int status2 = part.Has(FlashFeatures.StatusRegister2) ? ReadRegister2() : ReadGuessedRegister2();
            int status3 = part.MayHaveRegister3 ? link.Read(Opcode.ReadStatus3) << 16 : 0;
            if (!_die.IsWorking && (status1 is 0 or Link.AllOnes || link.InQpi))
            {
                link.RequirePresent();
            }

            if (part.Has(Traits.Register3MayFloat))
            {
                // The chip has no block locks, whatever a floating line says.
                status3 = status3 == Bits.Register3 ? 0 : status3 & ~Bits.WPS;
            }

            return status1 | status2 | status3;
        }

        private void Update(int word)
        {
            Word = word;
            if (_die.Part.Has(FlashFeatures.RangeProtection))
            {
                ProtectionTable.Decode(_die.Part, word, out int start, out int length);
                ProtectedStart = _die.Start + start;
                ProtectedEnd = ProtectedStart + length;
            }
        }
    }
}
