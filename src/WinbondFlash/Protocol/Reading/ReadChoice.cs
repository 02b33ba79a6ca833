namespace Iot.Device.WinbondFlash
{
    /// <summary>Owns the caller's read settings, and picks the best read available instruction.</summary>
    internal sealed class ReadChoice
    {
        public const int OctalWord = 16;

        private readonly Link _link;
        private readonly Part _part;
        private readonly QpiMode _qpi;

        // Forms are made once, so that reading allocates nothing. The first are by ReadMode.
        private readonly ReadForm?[] _forms = new ReadForm[(int)ReadMode.OctalWordQuadIo + 1];
        private ReadForm? _qpiForm;
        private int _qpiFormClocks;

        public ReadChoice(Link link, Part part, QpiMode qpi)
        {
            _link = link;
            _part = part;
            _qpi = qpi;
        }

        public ReadMode Mode { get; private set; }

        public bool IsContinuous { get; private set; }

        /// <summary>What part and bus must have for a mode.</summary>
        public static FlashFeatures FeaturesFor(ReadMode mode) => mode switch
        {
            ReadMode.DualOutput => FlashFeatures.DualOutput,
            ReadMode.DualIo => FlashFeatures.DualIo,
            ReadMode.QuadOutput or ReadMode.QuadIo => FlashFeatures.Quad,
            ReadMode.WordQuadIo => FlashFeatures.WordRead,
            ReadMode.OctalWordQuadIo => FlashFeatures.OctalWordRead,
            _ => FlashFeatures.None,
        };

        public void Use(ReadMode mode) => Mode = mode;

        public void UseContinuousRead(bool isOn)
        {
            IsContinuous = isOn;
            _link.EndContinuousRead();
        }

        /// <summary>The form for an address within the die.</summary>
        public ReadForm Choose(Die die, int address)
        {
            if (_link.InQpi)
            {
                // With two dummy clocks the mode byte leaves the host no time to let go of the lines.
                bool hasTurnaround = _qpi.DummyClocks > 2;
                bool sendsModeByte = Mode != ReadMode.Fast && (hasTurnaround || IsContinuous);
                return InQpi(sendsModeByte ? Opcode.QuadIoRead : Opcode.FastRead);
            }

            bool canUseQuad = die.Status.CanUseQuad;
            if (Mode != ReadMode.Automatic && (canUseQuad || FormOf(Mode).DataLanes < 4))
            {
                return FormOf(Mode);
            }

            return FormOf(canUseQuad ? BestQuadMode(die, address) : BestNarrowMode());
        }

        public ReadForm ChooseWrapped() => _link.InQpi ? InQpi(Opcode.QpiBurstReadWithWrap) : FormOf(ReadMode.QuadIo);

        public ReadForm FormOf(ReadMode mode) => _forms[(int)mode] ??= ReadForm.Of(mode);

        private ReadForm InQpi(Opcode opcode)
        {
            if (_qpiForm == null || _qpiForm.Opcode != opcode || _qpiFormClocks != _qpi.DummyClocks)
            {
                _qpiFormClocks = _qpi.DummyClocks;
                _qpiForm = ReadForm.InQpi(opcode, _qpiFormClocks);
            }

            return _qpiForm;
        }

        /// <summary>
        /// Never Octal Word Read, which leaves the host no time to let go of the lines after its mode byte.
        /// </summary>
        private ReadMode BestQuadMode(Die die, int address)
        {
            // Word Read has no 4-byte form, and a continuous read must keep to one opcode.
            bool fitsWordRead = _part.Has(FlashFeatures.WordRead) && !IsContinuous && die.Addressing.Reaches(address);
            return fitsWordRead ? ReadMode.WordQuadIo : ReadMode.QuadIo;
        }

        private ReadMode BestNarrowMode()
        {
            if (_link.Lanes > 1 && _part.Has(FlashFeatures.DualOutput))
            {
                return _part.Has(FlashFeatures.DualIo) ? ReadMode.DualIo : ReadMode.DualOutput;
            }

            return _link.Frequency <= _part.ReadDataClock ? ReadMode.Standard : ReadMode.Fast;
        }
    }
}
